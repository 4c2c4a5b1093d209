"""What the planner should know about the invoices, and where they disagree with her."""

from collections.abc import Iterator
from math import log
from typing import Any

import numpy as np
import pandas as pd

from krplan.messages import Message, first_few
from krplan.money import from_cents
from schemas.findings import Finding
from schemas.fleet import Fleet
from schemas.table import records
from tasks.pricing.book import PriceBook, price_book
from tasks.pricing.inflation import planned_rate, rise
from tasks.pricing.invoices import PRICE_COLUMNS
from tasks.pricing.spending import partly_invoiced
from tasks.pricing.tables import invoices, type_prices

PRICE_RULES = ("price_disagrees", "inflation_disagrees", "invoice_wild", "kr_too_cheap")
_MOST_NAMED = 5
# A typed price is questioned on so many invoices, if outside their interval and this share off.
_LEAST_INVOICES, _PRICE_SHARE = 3, 0.15
# Inflation is, on so many years of them, if off by this much a year and by 90% confidence.
_LEAST_YEARS, _RATE_APART, _Z90 = 4, 0.015, 1.645
# A KR that costs so many times less than is usual is likely some smaller job.
_TIMES_CHEAPER = 50
# A size so many times its type's median is likely in another unit.
_TIMES_LARGER = 50

# A rule, what to say, and where.
_Breach = tuple[str, Message, dict[str, Any]]


def price_findings(fleet: Fleet) -> Iterator[Finding]:
    book = price_book(fleet)
    breaches = [*_sizes(book)]
    if book.learned.model:
        jobs, types = invoices(book), type_prices(book)
        full = _full_price(book, jobs)
        cheap = jobs["cost"] * _TIMES_CHEAPER < full
        breaches += [
            *_cheap(fleet, jobs.assign(usual=full)[cheap]),
            *_wild(fleet, jobs[jobs["wild"] & ~cheap]),
            *_uninvoiced(fleet),
            *_typed_prices(book, types),
            *_borrowed(book, types),
            *_inflation(book),
        ]
    for rule, message, place in breaches:
        yield from fleet.settings.gate.findings(rule, message, **place)


def _place(job: dict[str, Any]) -> dict[str, Any]:
    where = {name: job[name] for name in ("file", "sheet", "row")}
    return where | {"column": "cost", "value": str(from_cents(job["cost"]))}


def _said(fleet: Fleet, job: dict[str, Any]) -> dict[str, Any]:
    amounts = {name: from_cents(job[name]) for name in ("cost", "usual")}
    named = {"name": job["equipment_type"], "item": job["item_id"], "year": job["year"]}
    return amounts | named | {"currency": fleet.settings.prices.currency}


def _wild(fleet: Fleet, jobs: pd.DataFrame) -> Iterator[_Breach]:
    for job in records(jobs):
        yield "invoice_wild", Message("pricing.wild", **_said(fleet, job)), _place(job)


def _full_price(book: PriceBook, jobs: pd.DataFrame) -> pd.Series:
    """By job, what a true KR would have cost, even where most of the log's rows are small jobs.

    That is the typed price, or else the type's median by money and not by rows.
    """
    row = book.learned.jobs["type_row"]
    rises = jobs["year"].map({y: rise(book.fleet, book.base_year, y) for y in set(jobs["year"])})
    ordered = (jobs["cost"] / rises)[~jobs["wild"]].sort_values()
    by_type = ordered.groupby(row)
    median = ordered[by_type.cumsum() >= by_type.transform("sum") / 2].groupby(row).first()
    typed = pd.Series(book.base[0, row]).where(book.source[0, row] == "typed")
    small = (jobs["size"] / jobs.groupby(row)["size"].transform("median")).clip(upper=1).fillna(1)
    return (typed.fillna(row.map(median)) * rises * small).fillna(0).round().astype("int64")


def _cheap(fleet: Fleet, jobs: pd.DataFrame) -> Iterator[_Breach]:
    for job in records(jobs.head(1)):
        said = _said(fleet, job) | {"count": len(jobs), "times": _TIMES_CHEAPER}
        rows = first_few(sorted(jobs["row"].dropna().tolist()), 2 * _MOST_NAMED)
        yield "kr_too_cheap", Message("pricing.cheap", **said, rows=rows), _place(job)


def _uninvoiced(fleet: Fleet) -> Iterator[_Breach]:
    years = partly_invoiced(fleet)
    # Earlier years are in no review.
    if len(years := years[years.index > fleet.year - len(fleet.period)]):
        counts = {name: int(total) for name, total in years.sum().items()}
        message = Message("pricing.uninvoiced", years=years.index.tolist(), **counts)
        yield "values_missing", message, {"column": "cost"}


def _typed_prices(book: PriceBook, types: pd.DataFrame) -> Iterator[_Breach]:
    rows = types[(types["source"] == "typed") & (types["invoices"] >= _LEAST_INVOICES)]
    for row in records(rows):
        price, share = row["price"], row["invoice_price"] / max(row["price"], 1) - 1
        if abs(share) > _PRICE_SHARE and not row["invoice_low"] <= price <= row["invoice_high"]:
            column = PRICE_COLUMNS[row["work"] != "kr"]
            amounts = ("price", "invoice_price", "invoice_low", "invoice_high")
            message = Message(
                "pricing.disagrees",
                name=row["equipment_type"],
                column=column,
                count=row["invoices"],
                year=book.base_year,
                currency=book.fleet.settings.prices.currency,
                **{name: from_cents(row[name]) for name in amounts},
            )
            yield "price_disagrees", message, {"column": column, "value": row["equipment_type"]}


def _borrowed(book: PriceBook, types: pd.DataFrame) -> Iterator[_Breach]:
    held = np.array(book.fleet.reference.type_names)[np.unique(book.type_row)]
    types = types[(types["work"] == "kr") & types["equipment_type"].isin(held)]
    for source in ("family", "defaults", "family_invoices"):
        if names := types.loc[types["source"] == source, "equipment_type"].tolist():
            said = {"names": first_few(names, _MOST_NAMED), "count": len(names)}
            message = Message("pricing.borrowed", source=Message(f"pricing.from.{source}"), **said)
            yield "value_borrowed", message, {"column": "kr_cost", "value": source}


def _inflation(book: PriceBook) -> Iterator[_Breach]:
    model, years, rate = book.learned.model, book.learned.jobs["year"], planned_rate(book.fleet)
    if model is None or years.nunique() < _LEAST_YEARS or book.follows_trend.all():
        return
    if abs(log(1 + model.trend) - log(1 + rate)) > max(_Z90 * model.trend_error, _RATE_APART):
        key = "inflation" if book.fleet.settings.prices.has_inflation else "no_inflation"
        span = {"first": int(years.min()), "last": int(years.max())}
        message = Message(f"pricing.{key}", rate=rate, trend=model.trend, **span)
        yield "inflation_disagrees", message, {"column": "prices.inflation"}


def _sizes(book: PriceBook) -> Iterator[_Breach]:
    header, held = book.fleet.settings.prices.size, book.fleet.held
    if header is None:
        return
    sizes = pd.Series(book.sizes)
    if sizes.isna().all():
        yield "values_missing", Message("pricing.no_sizes", header=header), {"column": header}
        return
    median = sizes.groupby(book.type_row).transform("median")
    # A type that has no size at all is priced as one, and that needs no word.
    cases = {
        ("values_missing", "some_sizes"): sizes.isna() & median.notna(),
        ("implausible_value", "large_sizes"): sizes > _TIMES_LARGER * median,
    }
    for (rule, key), chosen in cases.items():
        if chosen.any():
            items = held["equipment_type"][chosen] + " " + held["item_id"][chosen]
            said = {"items": first_few(items, _MOST_NAMED), "count": len(items)}
            message = Message(f"pricing.{key}", header=header, times=_TIMES_LARGER, **said)
            yield rule, message, {"column": header}
