"""Where the prices come from, how they stand to the invoices, and how past money was forecast."""

import pandas as pd

from schemas.pricing import LAST_YEAR_SPENDING
from tasks.documents.charts.axes import BLUE, GREY, INK, ORANGE
from tasks.documents.content.figures import floats
from tasks.documents.content.tabulate import sums, tabulate
from tasks.documents.view import Footing, View
from tasks.texts.blocks import Block, Figure, Grid, Paragraph, Series

_TYPES_LISTED = 40
_WILD_LISTED = 10
_MOST_DOTS = 600
_TYPE_COLUMNS = (
    "equipment_type work? price_source base_price invoiced_krs? invoice_price? invoice_low? "
    "elasticity?"
)


def applies(view: View) -> bool:
    """Typed prices alone need no section."""
    forecast = view.plan.forecast
    return bool(len(forecast.invoices) or len(forecast.item_prices))


def section(view: View) -> list[Block]:
    forecast, words = view.plan.forecast, view.words
    listed = by_type(view.footing, forecast.type_prices)
    spent = (
        forecast.invoices[~forecast.invoices["wild"].astype(bool)]
        .groupby("equipment_type")["cost"]
        .sum()
    )
    return [
        Paragraph(" ".join(lead(view.footing, forecast.type_prices, forecast.invoices))),
        listed.head(_TYPES_LISTED, words),
        *(charts(view, name)[0] for name in spent.nlargest(1).index),
        wild(view.footing, forecast.invoices).head(_WILD_LISTED, words),
    ]


def sheet(view: View) -> list[Paragraph | Grid]:
    forecast = view.plan.forecast
    grids = (
        by_type(view.footing, forecast.type_prices),
        wild(view.footing, forecast.invoices),
        *_scores(view),
    )
    return [
        Paragraph(" ".join(lead(view.footing, forecast.type_prices, forecast.invoices))),
        *grids,
    ]


def lead(footing: Footing, types: pd.DataFrame, invoices: pd.DataFrame) -> list[str]:
    words, fleet = footing.words, footing.fleet
    prices = fleet.settings.prices
    sentences = [words("pricing.order", year=prices.base_year or fleet.year)]
    if types["elasticity"].notna().any():
        sentences.append(words("pricing.sizes", header=prices.size))
    if len(invoices):
        span = words.span(invoices["year"].min(), invoices["year"].max())
        trend = words.percent(types["trend"].iloc[0], 1)
        sentences.append(words("pricing.invoices", count=len(invoices), years=span, trend=trend))
        sentences.append(
            words("pricing.by_trend" if types["follows_trend"].any() else "pricing.by_inflation")
        )
    return sentences


def by_type(footing: Footing, types: pd.DataFrame) -> Grid:
    frame = types.rename(
        columns={"source": "price_source", "price": "base_price", "invoices": "invoiced_krs"}
    )
    if not (frame["work"] != "kr").any():
        frame = frame.assign(work=None)
    note = footing.words("table.type_prices_note") if frame["invoice_price"].notna().any() else ""
    return tabulate(footing, "type_prices", frame, _TYPE_COLUMNS, note=note)


def wild(footing: Footing, invoices: pd.DataFrame) -> Grid:
    return jobs(footing, "wild_invoices", invoices[invoices["wild"].astype(bool)])


def jobs(footing: Footing, key: str, invoices: pd.DataFrame) -> Grid:
    frame = invoices.rename(columns={"usual": "usual_price", "size": "item_size"})
    names = "equipment_type item_id year contractor? item_size? cost usual_price row?"
    return tabulate(footing, key, frame, names, keys=2)


def of_one_type(view: View, name: str) -> list[Block]:
    invoices = view.plan.forecast.invoices
    own = invoices[invoices["equipment_type"] == name].sort_values(
        "year", ascending=False, kind="stable"
    )
    return [*charts(view, name), jobs(view.footing, "type_invoices", own)]


def charts(view: View, name: str) -> list[Figure]:
    """A type's invoices by year, and by size if it has sizes, with the plan's prices."""
    forecast, words = view.plan.forecast, view.words
    own = forecast.invoices[forecast.invoices["equipment_type"] == name]
    sound = own[~own["wild"].astype(bool)].sort_values("year", kind="stable").tail(_MOST_DOTS)
    plan = forecast.prices[
        (forecast.prices["equipment_type"] == name) & (forecast.prices["work"] != "none")
    ]
    means = sound.groupby("year")["cost"].mean()
    by_year = [
        Series(
            words("figure.one_kr"), floats(sound["year"]), floats(sound["cost"] / 100), GREY, "dots"
        ),
        Series(words("figure.invoiced"), floats(means.index), floats(means / 100), INK),
        Series(
            words("figure.planned_price"),
            floats(plan["year"]),
            floats(plan["unit_price"] / 100),
            ORANGE,
            "line_dots",
        ),
    ]
    blocks = [
        Figure(
            words("figure.price_by_year", name=name),
            "",
            words.currency,
            [s for s in by_year if s.x],
        )
    ]
    items = forecast.item_prices[forecast.item_prices["equipment_type"] == name]
    items = (
        items[items["quote"].isna()]
        .dropna(subset="size")
        .drop_duplicates("size")
        .sort_values("size")
    )
    items = items.iloc[:: len(items) // _MOST_DOTS + 1]
    recent = sound[sound["year"] > sound["year"].max() - 3].dropna(subset="size")
    if len(items) > 1:
        by_size = [
            Series(
                words("figure.recent_kr"),
                floats(recent["size"]),
                floats(recent["cost"] / 100),
                GREY,
                "dots",
            ),
            Series(
                words("figure.price_in", year=view.years[0]),
                floats(items["size"]),
                floats(items["price"] / 100),
                ORANGE,
            ),
        ]
        header = view.plan.fleet.settings.prices.size or ""
        blocks.append(
            Figure(
                words("figure.price_by_size", name=name),
                header,
                words.currency,
                [s for s in by_size if s.x],
            )
        )
    return blocks


def has_backtest(view: View) -> bool:
    return len(view.plan.backtest.money_scores) > 0


def backtest(view: View) -> list[Block]:
    if not has_backtest(view):
        return []
    words, tested = view.words, view.plan.backtest
    error = tested.money_scores.set_index("strategy")["error"]
    own, naive = (words.percent(error[name]) for name in (view.strategy, LAST_YEAR_SPENDING))
    sentences = [words("pricing.backtest", error=own, naive=naive)]
    if (tested.money_backtest["priced_from"] == "typed").any():
        sentences.append(words("pricing.hindsight"))
    rows = tested.money_backtest
    rows = rows[(rows["strategy"] == view.strategy) & (rows["year"] == rows["origin_year"] + 1)]
    years = floats(rows["year"])
    forecast, low, high, actual = (
        floats(rows[name] / 100) for name in ("forecast", "low", "high", "actual")
    )
    series = [
        Series(words("figure.forecast"), years, forecast, BLUE, "bar", low, high),
        Series(words("figure.spent"), years, actual, INK, "line_dots"),
    ]
    chart = Figure(words("figure.money_backtest"), "", words.currency, series)
    return [Paragraph(" ".join(sentences)), *_scores(view), chart]


def _scores(view: View) -> list[Grid]:
    scores = view.plan.backtest.money_scores
    names = "strategy origins error bias coverage"
    return [tabulate(view, "money_scores", scores, names)] if len(scores) else []


def difference(view: View) -> list[Block]:
    """For the review."""
    rows = view.plan.review.cost_difference
    rows = rows.rename(columns={name: f"by_{name}" for name in ("volume", "mix", "price")})
    names, note = (
        "planned_cost by_volume by_mix by_price spent",
        view.words("table.cost_difference_note"),
    )
    total = sums(rows, names) if len(rows) > 1 else None
    return (
        [tabulate(view, "cost_difference", rows, f"year {names}", total=total, note=note)]
        if len(rows)
        else []
    )
