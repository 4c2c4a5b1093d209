"""The outlook's tables and charts. The documents, the command and the application share them."""

from collections.abc import Mapping
from typing import Any, cast

import numpy as np
import pandas as pd

from schemas.fleet import Fleet
from schemas.table import plain, records
from tasks.documents.charts.axes import INK, ORANGE, colour
from tasks.texts import catalogue
from tasks.texts.blocks import Figure, Grid, GridColumn, Series
from tasks.texts.wording import Kind, Wording

_SCALES = ((10**9, "billion"), (10**6, "million"), (10**3, "thousand"))
# A fleet that falls to this share of its items is said to shrink.
_SHRUNK = 0.9
_YEARLY = "held kr_due kr_due_low? kr_done waiting waiting_low? serviceable_share mean_age"
_MONEY = "budget? kr_cost kr_cost_low? purchase_cost? waiting_cost waiting_cost_low?"
ALL_FIGURES = (
    "held retired retired_early? replaced? delivered? unbought? kr_due kr_further? kr_done waiting "
    "kr_cost purchase_cost? waiting_cost serviceable_share mean_age"
)


def grid(
    words: Wording,
    title: str,
    frame: pd.DataFrame,
    names: str,
    keys: int = 1,
    exact: bool = False,
    scaled: bool = True,
) -> Grid:
    """The columns `names`; one marked `name?` is left out if it is all zero or blank.

    Amounts are `exact`, or else rounded: to three or four digits where they are `scaled`.
    """
    wanted = [name.removesuffix("?") for name in names.split() if _is_shown(frame, name)]
    amounts = frame[[name for name in wanted if _definition(name).get("kind") == "money"]]
    largest = np.nanmax(amounts.to_numpy(float, na_value=np.nan), initial=0) / 100
    scale = next((each for each in _SCALES if scaled and largest >= 10 * each[0]), None)
    columns = [_column(words, frame, name, scale, exact) for name in wanted]
    return Grid(title, columns, keys)


def _is_shown(frame: pd.DataFrame, marked: str) -> bool:
    name = marked.removesuffix("?")
    if name == marked:
        return True
    upper = _definition(name).get("upto")
    return name in frame and any(plain(frame[upper] - frame[name] if upper else frame[name]))


def _definition(name: str) -> Mapping[str, Any]:
    return catalogue()[f"doc.outlook_column.{name}"]


def _column(
    words: Wording, frame: pd.DataFrame, name: str, scale: tuple[int, str] | None, exact: bool
) -> GridColumn:
    definition, currency = _definition(name), words.currency
    kind, size = cast(Kind, definition.get("kind", "text")), 1
    if kind == "money" and not exact:
        kind, size = ("count", 100 * scale[0]) if scale else ("whole", 100)
        currency = words(f"outlook.in_{scale[1]}") if scale else currency
    elif kind == "count" and not exact and frame[name].max() >= 20:
        kind = "whole"

    def cells(of: str) -> list[Any]:
        return plain(frame[of] / size if size > 1 else frame[of])

    upto = cells(upper) if (upper := definition.get("upto")) else None
    heading = words(f"outlook_column.{name}", currency=currency)
    return GridColumn(heading, kind, cells(name), upto, name)


def fleet_by_year(words: Wording, totals: pd.DataFrame) -> Grid:
    """`totals` are one variant's, here and below."""
    return grid(words, words("outlook.fleet_table"), totals, f"year {_YEARLY}")


def money_by_year(words: Wording, totals: pd.DataFrame) -> Grid:
    return grid(words, words("outlook.money_table"), totals, f"year {_MONEY}")


def by_money(words: Wording, sensitivity: pd.DataFrame) -> Grid:
    """Where each share of the money leaves the fleet."""
    groups = sensitivity.groupby("share")
    rows = groups.last().assign(
        spent=groups["kr_cost"].sum(), first_budget=groups["budget"].first()
    )
    title = words("outlook.by_money_table", year=sensitivity["year"].max())
    names = "share first_budget spent waiting waiting_cost serviceable_share"
    return grid(words, title, rows.reset_index(), names)


def replacement(words: Wording, rules: pd.DataFrame, exact: bool = False) -> Grid:
    names = (
        "equipment_type service_life_years? kr_price new_price replace_from_age "
        "yearly_cost yearly_cost_overhauling yearly_saving"
    )
    table = grid(words, words("outlook.replacement_table"), rules, names, exact=exact, scaled=False)
    return Grid(table.title, table.columns, note=words("outlook.replacement_note"))


def course(words: Wording, rows: pd.DataFrame) -> Grid:
    rows = rows.assign(
        measure=[words.label(f"outlook.measure.{name}", name) for name in rows["measure"]],
        source=[
            words("outlook.reported" if each else "outlook.expected") for each in rows["reported"]
        ],
        verdict=[words("outlook.off" if each else "outlook.on") for each in rows["off_course"]],
    )
    names = "year measure was was_low? now source verdict equipment_type?"
    return grid(words, words("outlook.course_table"), rows, names, keys=2)


def share_of(words: Wording, share: float, variant: str) -> str:
    percent = words("percent", number=words.real(100 * share))
    return words("outlook.share_of", share=percent, variant=variant)


def where_it_leads(words: Wording, fleet: Fleet, variant: str, totals: pd.DataFrame) -> str:
    """With its interval, and a warning where the fleet shrinks, which shortens any queue."""
    last, held = records(totals)[-1], len(fleet.held)
    said = words(
        "outlook.in_brief" if round(last["waiting"]) else "outlook.in_brief_none",
        variant=variant,
        year=last["year"],
        now=int((fleet.held["status"] == "awaiting_kr").sum()),
        waiting=round(last["waiting"]),
        cost=words.rough_amount(last["waiting_cost"]),
    )
    sentences = [said]
    if (high := last.get("waiting_high")) and high > round(last["waiting"]) + 1:
        sentences.append(words("outlook.range", low=last["waiting_low"], high=high))
    peak = max(records(totals), key=lambda row: row["waiting"])
    if round(peak["waiting"]) > round(last["waiting"]):
        sentences.append(words("outlook.peak", year=peak["year"], waiting=round(peak["waiting"])))
    if last.get("held", held) < _SHRUNK * held:
        sentences.append(words("outlook.shrinks", now=held, then=round(last["held"])))
    return " ".join(sentences)


def level_money(words: Wording, answers: pd.DataFrame, years: range) -> list[str]:
    """A sentence for each goal."""
    sentences = []
    for row in records(answers):
        target = row["target"] or 0
        goal = words(
            f"outlook.goal.{row['goal']}",
            last=years[-1],
            year=years[0] - 1 + int(target),
            share=words("percent", number=words.real(100 * target)),
        )
        if row["money"] is None:
            waiting = words.number(row["most_waiting"])
            sentences.append(words("outlook.no_money_enough", goal=goal, waiting=waiting))
        elif row["money"] == 0:
            sentences.append(words("outlook.no_money_needed", goal=goal))
        else:
            money = words.rough_amount(row["money"])
            sentences.append(words("outlook.level_money", goal=goal, money=money, first=years[0]))
    return sentences


def backlog_chart(words: Wording, courses: Mapping[str, pd.DataFrame]) -> Figure:
    """A line for each of `courses`, by its label. The first has its interval, if there is one."""
    series = []
    for at, (label, totals) in enumerate(courses.items()):
        has_band = at == 0 and "waiting_high" in totals and totals["waiting_high"].notna().all()
        low, high = (
            _floats(totals[f"waiting_{end}"]) if has_band else None for end in ("low", "high")
        )
        x, y = _floats(totals["year"]), _floats(totals["waiting"])
        series.append(Series(label, x, y, colour(at), "line", low, high))
    note = words("outlook.band", variant=series[0].label) if series[0].high else ""
    return Figure(words("outlook.backlog_chart"), "", words("figure.items"), series, note=note)


def spending_chart(words: Wording, totals: pd.DataFrame) -> Figure:
    def series(name: str, shade: str, mark: Any) -> list[Series]:
        label, amounts = words.label(f"outlook.measure.{name}", name), totals[name].astype(float)
        x, y = _floats(totals["year"]), _floats(amounts / 100)
        return [Series(label, x, y, shade, mark)] if amounts.any() else []

    drawn = [
        *series("kr_cost", colour(0), "bar"),
        *series("purchase_cost", ORANGE, "bar"),
        *series("budget", INK, "dashes"),
    ]
    return Figure(words("outlook.spending_chart"), "", words.currency, drawn)


def _floats(values: pd.Series) -> list[float]:
    return values.astype(float).tolist()
