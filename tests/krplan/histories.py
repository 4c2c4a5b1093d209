"""Small histories written out by hand."""

import numpy as np

from krplan.history import History, Status

SERVING, WAITING, IN_KR, GONE = Status


def item(commissioned, reports, kind=0, factor=1.0):
    """`reports` maps a year, or a range of them, to (status, last_kr_year, kr_count)."""
    return [
        (kind, year, commissioned, *report, factor)
        for years, report in reports.items()
        for year in (years if isinstance(years, range) else [years])
    ]


def regular(commissioned, years, krs=(), **more):
    """An item that is always in service, with both columns kept."""
    reports = {}
    for year in years:
        done = [kr for kr in krs if kr <= year]
        reports[year] = (SERVING, max(done, default=None), len(done))
    return item(commissioned, reports, **more)


def history(*items):
    rows = sorted(
        ((kind, number, *rest) for number, rows in enumerate(items) for kind, *rest in rows),
        key=lambda row: row[:3],
    )
    kind, number, *whole, last_kr_year, kr_count, factor = zip(*rows, strict=True)
    return History(
        *(np.array(column, np.int64) for column in (number, kind, *whole)),
        *(np.array(column, np.float64) for column in (last_kr_year, kr_count, factor)),
    )


def through(first, last):
    return range(first, last + 1)


def garbled(seed, items, types=3):
    """Reports whose every cell is random, as if all the gate's rules had been waived."""
    random = np.random.default_rng(seed)
    number, year = np.nonzero(random.random((items, random.integers(1, 8))) < 0.8)
    rows = len(year)

    def with_blanks(values):
        return np.where(random.random(rows) < random.random(), np.nan, values)

    return History(
        item=number,
        type=number * types // items,
        year=2018 + year,
        commissioned_year=random.integers(1990, 2024, items)[number] + (random.random(rows) < 0.05),
        status=random.choice(4, rows, p=[0.7, 0.1, 0.1, 0.1]),
        last_kr_year=with_blanks(random.integers(2005, 2027, rows)),
        kr_count=with_blanks(random.integers(0, 4, rows)),
        factor=random.choice([1, 0.1, 5], rows),
    )
