"""How steady the names under `risk` are from year to year, and what that costs in accuracy.

A simulated fleet lives ten years, and carries out the first year of each plan. Every year its need
is named twice from one forecast: following the plan before, and afresh.

    python -m benchmarks.rolling
"""

import pandas as pd

from benchmarks.living_fleet import LivingFleet
from schemas.rolling import Earlier, EarlierNeed
from tasks import forecasting
from tasks.budget import fund
from tests.fleets import fleet

ITEMS, YEARS, SEEDS = 2000, 10, (1, 2)


def live(seed: int, *, only_if_worn: bool) -> pd.DataFrame:
    """A row for each name of each year, by either way of naming."""
    living, reports, names = LivingFleet(ITEMS, seed), [], []
    approved = EarlierNeed.build()
    for _ in range(YEARS):
        reports.append(living.report())
        known = fleet(pd.concat(reports), settings={"plan": {"simulations": 200}})
        fits = forecasting.fit(known)
        forecast = forecasting.cost(known, fits, forecasting.forecast(known, fits))
        life_ends = living.items.set_index("item_id")["needs_kr_in"]
        starts = forecast.items.query("strategy == 'risk'").set_index("item_id")["life_start_year"]
        serving = known.held.query("status == 'in_service'")["item_id"]
        was = approved[approved["due_year"] > known.year].set_index("item_id")
        was = was[was.index.isin(serving)]
        was = was[was["life_start_year"] == starts[was.index]]["due_year"]
        for way, carried in (("afresh", EarlierNeed.build()), ("following", approved)):
            proposal = fund(known, forecast, Earlier(carried=carried)).proposal
            need = proposal.query("variant == 'required'").set_index("item_id")
            named = need.query("basis != 'waiting'")["due_year"]
            shares = {
                "keep their year": named.reindex(was.index) == was,
                "needed KR in the period": life_ends[named.index] <= known.period[-1],
                "needed KR by their year": life_ends[named.index] <= named,
            }
            names += [
                pd.DataFrame({"way": way, "share": name, "holds": holds})
                for name, holds in shares.items()
            ]
        rows = need.assign(report_year=known.year, life_start_year=starts).reset_index()
        approved = EarlierNeed.build(rows)
        funded = need.index[need["year"].isin([known.period[0]])]
        living.live_a_year(funded, only_if_worn=only_if_worn)
    return pd.concat(names)


def main() -> None:
    for title, only_if_worn in (("as planned", False), ("only once it is needed", True)):
        names = pd.concat(live(seed, only_if_worn=only_if_worn) for seed in SEEDS)
        shares = names.groupby(["share", "way"])["holds"].agg(["mean", "size"]).unstack()
        print(f"A funded KR is done {title}:\n{shares.round(3)}\n")


if __name__ == "__main__":
    main()
