"""What has become of the items in an earlier plan's need."""

import numpy as np
import pandas as pd

from schemas.fleet import Fleet

ITEM = ["equipment_type", "item_id"]


def with_fates(need: pd.DataFrame, fleet: Fleet, items: pd.DataFrame) -> pd.DataFrame:
    """`need` is an `EarlierNeed`, and `items` one strategy's rows of `Items`.

    `fate` is `open`, `done`, `corrected` (the reports now date a KR from before that plan),
    `written_off`, `replaced` (a new item has its id) or `not_reported`.
    """
    now = items.loc[items["item_id"].isin(need["item_id"])]
    now = left_join(need[ITEM], now[[*ITEM, "status", "life_start_year", "life_start_estimated"]])
    start = now["life_start_year"].astype(float)
    dated = ~now["life_start_estimated"].fillna(False).astype(bool)
    rows = fleet.rows[fleet.rows["status"] == "written_off"]
    gone = rows[[*ITEM, "report_year"]].astype({"equipment_type": "str"})
    gone = left_join(need[ITEM], gone.drop_duplicates(ITEM, keep="last"))["report_year"]
    held = fleet.held[fleet.held["commissioned_year"] > need["report_year"].min()]
    new_in = left_join(need[ITEM], held[[*ITEM, "commissioned_year"]])["commissioned_year"]
    fates = {
        "written_off": now["status"].isna() & (gone >= need["report_year"]),
        "not_reported": now["status"].isna(),
        "replaced": new_in > need["report_year"],
        "done": start > need["report_year"],
        "corrected": dated & (start > need["life_start_year"].astype(float)),
    }
    return need.assign(fate=np.select(list(fates.values()), list(fates), "open"))


def left_join(left: pd.DataFrame, right: pd.DataFrame) -> pd.DataFrame:
    """By item, with the index of `left`."""
    # pandas cannot merge two empty frames on text columns.
    if left.empty:
        return left.join(right.drop(columns=ITEM).iloc[:0])
    return left.merge(right, how="left", on=ITEM).set_axis(left.index)
