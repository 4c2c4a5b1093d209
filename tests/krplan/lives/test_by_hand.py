"""A life below is (first, start_year, end_year, outcome, entry, time, upper)."""

from dataclasses import replace

import numpy as np
import pytest

from krplan.errors import DataError
from krplan.lives import Outcome, rebuild_lives
from tests.krplan.histories import GONE, IN_KR, SERVING, WAITING, history, item, regular, through

OBSERVED, RECALLED, RUNNING, WRITTEN_OFF, LEFT = Outcome
NEW, BARE = (SERVING, None, 0), (SERVING, None, None)


def listed(lives):
    names = ("first", "start_year", "end_year", "outcome", "entry", "time", "upper")
    rows = zip(*(getattr(lives, name).tolist() for name in names), strict=True)
    return [tuple(None if np.isnan(value) else value for value in row) for row in rows]


CASES = {
    "running since new": (
        regular(2020, through(2020, 2023)),
        [(True, 2020, None, RUNNING, 0, 3.5, None)],
    ),
    "older than its first report": (
        regular(2010, through(2020, 2023)),
        [(True, 2010, None, RUNNING, 9.5, 13.5, None)],
    ),
    "repeated KRs": (
        regular(2010, through(2012, 2025), [2016, 2021]),
        [
            (True, 2010, 2016, OBSERVED, 1.5, 5.5, 6.5),
            (False, 2016, 2021, OBSERVED, 0, 4.5, 5.5),
            (False, 2021, None, RUNNING, 0, 4.5, None),
        ],
    ),
    "KR in the year of commissioning": (
        regular(2020, [2020, 2021], [2020]),
        [(True, 2020, 2020, OBSERVED, 0, 0, 0.5), (False, 2020, None, RUNNING, 0.5, 1.5, None)],
    ),
    "first KR in the year of the first report": (
        regular(2012, [2020], [2020]),
        [
            (True, 2012, 2020, OBSERVED, 7.5, 7.5, 8.5),
            (False, 2020, None, RUNNING, 0.5, 0.5, None),
        ],
    ),
    "the same without kr_count": (
        item(2012, {2020: (SERVING, 2020, None)}),
        [
            (False, None, 2020, RECALLED, None, None, None),
            (False, 2020, None, RUNNING, 0.5, 0.5, None),
        ],
    ),
    "first KR before the reports": (
        regular(2005, [2020, 2021], [2014]),
        [
            (True, 2005, 2014, RECALLED, None, 8.5, 9.5),
            (False, 2014, None, RUNNING, 6.5, 7.5, None),
        ],
    ),
    "two KRs before the reports": (
        regular(2000, [2020, 2021], [2008, 2015]),
        [
            (False, None, 2015, RECALLED, None, None, None),
            (False, 2015, None, RUNNING, 5.5, 6.5, None),
        ],
    ),
    "awaiting and then KR": (
        item(2010, {2017: NEW, through(2018, 2019): (WAITING, None, 0), 2020: (SERVING, 2020, 1)}),
        [(True, 2010, 2018, OBSERVED, 6.5, 7.5, 8.5), (False, 2020, None, RUNNING, 0, 0.5, None)],
    ),
    "still awaiting": (
        item(2010, {2017: NEW, through(2018, 2019): (WAITING, None, 0)}),
        [(True, 2010, 2018, OBSERVED, 6.5, 7.5, 8.5)],
    ),
    "awaiting at first sight": (
        item(2010, {2019: (WAITING, None, 0), 2020: (SERVING, 2020, 1)}),
        [
            (True, 2010, None, RECALLED, None, None, None),
            (False, 2020, None, RUNNING, 0, 0.5, None),
        ],
    ),
    "in KR at first sight, with no year for it": (
        item(2010, {2019: (IN_KR, None, 0), 2020: (SERVING, 2019, 1)}),
        [
            (True, 2010, None, RECALLED, None, None, None),
            (False, 2019, None, RUNNING, 0.5, 1.5, None),
        ],
    ),
    "one KR that shows in three columns over three years": (
        item(2010, {2017: NEW, 2018: (IN_KR, None, 0), 2019: (IN_KR, 2018, 0)})
        + item(2010, {2020: (SERVING, 2018, 1)}),
        [(True, 2010, 2018, OBSERVED, 6.5, 7.5, 8.5), (False, 2018, None, RUNNING, 0, 2.5, None)],
    ),
    "a need that is withdrawn": (
        item(2010, {2017: NEW, 2018: (WAITING, None, 0), 2019: NEW}),
        [(True, 2010, None, RUNNING, 6.5, 9.5, None)],
    ),
    "written off": (
        item(2010, {through(2017, 2018): NEW, 2019: (GONE, None, None)}),
        [(True, 2010, None, WRITTEN_OFF, 6.5, 8.5, None)],
    ),
    "written off from the queue": (
        item(2010, {2017: NEW, 2018: (WAITING, None, 0), 2019: (GONE, None, 0)}),
        [(True, 2010, 2018, OBSERVED, 6.5, 7.5, 8.5)],
    ),
    "written off at first sight": (
        item(2010, {2019: (GONE, 2015, 1)}),
        [(False, 2015, None, WRITTEN_OFF, None, None, None)],
    ),
    "a dated KR in a gap": (
        regular(2010, [2015, 2019], [2017]),
        [(True, 2010, 2017, OBSERVED, 4.5, 6.5, 7.5), (False, 2017, None, RUNNING, 2.5, 2.5, None)],
    ),
    "a dated KR in a long gap": (
        regular(2010, [2015, 2024, 2025], [2017]),
        [
            (True, 2010, 2017, OBSERVED, 4.5, 5.5, 14.5),
            (False, 2017, None, RUNNING, 7.5, 8.5, None),
        ],
    ),
    "two KRs in a gap": (
        regular(2005, [2010, 2025], [2013, 2021]),
        [
            (True, 2005, None, OBSERVED, 4.5, 5.5, 20.5),
            (False, None, 2021, RECALLED, None, None, None),
            (False, 2021, None, RUNNING, 4.5, 4.5, None),
        ],
    ),
    "a need that arose in a gap": (
        item(2010, {2015: NEW, 2018: (WAITING, None, 0)}),
        [(True, 2010, 2018, OBSERVED, 4.5, 5.5, 8.5)],
    ),
    "an undated KR in a gap": (
        item(2010, {2015: NEW, 2018: (SERVING, None, 1)}),
        [(True, 2010, 2017, OBSERVED, 4.5, 5.5, 8.5), (False, 2017, None, RUNNING, 1.5, 1.5, None)],
    ),
    "no kr_count": (
        item(2010, {2017: BARE, 2018: (SERVING, 2018, None)}),
        [(True, 2010, 2018, OBSERVED, 7.5, 7.5, 8.5), (False, 2018, None, RUNNING, 0, 0.5, None)],
    ),
    "no last_kr_year": (
        item(2010, {2017: NEW, through(2018, 2019): (SERVING, None, 1)}),
        [(True, 2010, 2018, OBSERVED, 6.5, 7.5, 8.5), (False, 2018, None, RUNNING, 0, 1.5, None)],
    ),
    "status alone": (
        item(2010, {2017: BARE, 2018: (WAITING, None, None), 2019: BARE}),
        [(True, 2010, 2018, OBSERVED, 7.5, 7.5, 8.5), (False, 2019, None, RUNNING, 0, 0.5, None)],
    ),
    "waived: a KR that disappears stays": (
        item(2010, {2017: NEW, 2018: (SERVING, 2018, 1), 2019: NEW, 2020: (SERVING, 2018, 1)}),
        [(True, 2010, 2018, OBSERVED, 6.5, 7.5, 8.5), (False, 2018, None, RUNNING, 0, 2.5, None)],
    ),
    "waived: the latest commissioning year holds": (
        item(2001, {2017: NEW}) + item(2010, {2018: NEW}),
        [(True, 2010, None, RUNNING, 6.5, 8.5, None)],
    ),
    "waived: back from a write-off": (
        item(2010, {2017: NEW, 2018: (GONE, None, 0), 2019: NEW}),
        [(True, 2010, None, RUNNING, 6.5, 9.5, None)],
    ),
    "waived: a KR dated in the future is undated": (
        item(2010, {2017: NEW, 2018: (SERVING, 2081, 1)}),
        [(True, 2010, 2018, OBSERVED, 6.5, 7.5, 8.5), (False, 2018, None, RUNNING, 0, 0.5, None)],
    ),
    "waived: and is not a new KR each year it is repeated": (
        item(2010, {2017: NEW, 2018: (SERVING, 2081, 1), 2019: (WAITING, 2081, 1)})
        + item(2010, {2020: (SERVING, 2081, 1)}),
        [(True, 2010, 2018, OBSERVED, 6.5, 7.5, 8.5), (False, 2018, None, RUNNING, 0, 2.5, None)],
    ),
    "an old number on a new item": (
        regular(2001, [2016, 2017], [2017]) + regular(2019, [2019, 2020]),
        [
            (True, 2001, 2017, OBSERVED, 14.5, 15.5, 16.5),
            (False, 2017, None, WRITTEN_OFF, 0, 0.5, None),
            (True, 2019, None, RUNNING, 0, 1.5, None),
        ],
    ),
    "the same in the year of the old one's write-off": (
        item(2001, {2018: NEW, 2019: (GONE, None, 0)}) + regular(2019, [2020]),
        [
            (True, 2001, None, WRITTEN_OFF, 16.5, 17.5, None),
            (True, 2019, None, RUNNING, 0.5, 1.5, None),
        ],
    ),
    "a failure that ends the item, which stays in the register": (
        item(2015, {2018: NEW, through(2019, 2020): (GONE, 2019, 1)}),
        [(True, 2015, 2019, OBSERVED, 2.5, 3.5, 4.5)],
    ),
    "a KR that is dated only years later": (
        item(2000, {2018: (SERVING, None, 1), 2020: (SERVING, 2012, 1), 2021: (SERVING, 2012, 1)}),
        [
            (True, 2000, None, RECALLED, None, None, None),
            (False, 2012, None, RUNNING, 8.5, 9.5, None),
        ],
    ),
    "built before 1900": (
        regular(1889, [2020]),
        [(True, 1889, None, RUNNING, 130.5, 131.5, None)],
    ),
    "waived: commissioned after its report": (
        regular(2091, [2019]),
        [(True, 2019, None, RUNNING, 0, 0.5, None)],
    ),
    "the year of a KR is corrected": (
        item(2005, {2017: (SERVING, 2012, 1), 2018: (SERVING, 2013, 1)}),
        [
            (True, 2005, 2012, RECALLED, None, 6.5, 7.5),
            (False, 2013, None, RUNNING, 4.5, 5.5, None),
        ],
    ),
    "a KR reported a year late": (
        item(2010, {through(2017, 2018): NEW, 2019: (SERVING, 2018, 1)}),
        [(True, 2010, 2018, OBSERVED, 6.5, 7.5, 8.5), (False, 2018, None, RUNNING, 0, 1.5, None)],
    ),
}


@pytest.mark.parametrize(("rows", "expected"), CASES.values(), ids=CASES)
def test_one_item(rows, expected):
    assert listed(rebuild_lives(history(rows))) == expected


def test_an_item_that_leaves_is_censored_and_gone_once_two_reports_miss_it():
    lives = rebuild_lives(
        history(*(regular(2010, through(2015, last)) for last in (2016, 2017, 2018)))
    )
    assert lives.outcome.tolist() == [LEFT, LEFT, RUNNING]
    assert lives.time.tolist() == [6.5, 7.5, 8.5]
    np.testing.assert_array_equal(lives.service.gone_year, [2017, np.nan, np.nan])
    assert len(lives.held) == 1


def test_a_transfer_continues_the_life_at_the_new_factor():
    # A history has no unit: a transfer shows only as another G·E, or as a missed report.
    rows = regular(2010, [2015, 2016]) + regular(2010, [2018], factor=0.8)
    lives = rebuild_lives(history(rows))
    assert listed(lives) == [(True, 2010, None, RUNNING, 4.5, 8.5, None)]
    assert lives.factor.tolist() == lives.held.factor.tolist() == [0.8]


def test_held_items():
    held = rebuild_lives(
        history(
            regular(2015, [2020]),
            regular(2005, [2020], [2012]),
            item(2005, {2020: (WAITING, 2011, 1)}),
            item(2005, {2020: (SERVING, None, 1)}),
            item(2005, {2020: (GONE, None, 0)}),
        )
    ).held
    assert held.row.tolist() == [0, 1, 2, 3]
    # An undated KR: 15 years are one life and half of the next.
    assert held.start_year.tolist() == [2015, 2012, 2011, 2015]
    assert held.start_known.tolist() == [True, True, True, False]
    assert held.first.tolist() == [True, False, False, False]
    assert held.waiting.tolist() == [False, False, True, False]


def test_a_blank_count_is_none_unless_only_some_units_keep_the_column():
    blank, counted = item(2010, {2020: BARE}), regular(2010, [2020], [2020])
    assert rebuild_lives(history(blank, counted)).entry[0] == 9.5
    zero, uncounted = regular(2010, [2020]), item(2010, {2020: (SERVING, 2020, None)})
    assert rebuild_lives(history(blank, zero, uncounted)).entry[:2].tolist() == [10.5, 9.5]


def test_the_first_year_is_not_watched_where_its_krs_have_no_dates():
    lives = rebuild_lives(history(regular(2010, [2020]), item(2010, {2020: (SERVING, None, 1)})))
    assert lives.entry[0] == 10.5


def test_completed_first_lives_are_observed_or_recalled_and_divided_by_the_factor():
    years = through(2018, 2020)
    lives = rebuild_lives(
        history(
            regular(2011, years, [2019], factor=0.8),
            regular(2000, years, [2009, 2019], kind=1),
            regular(2000, years, [2007, 2015], kind=1),
            regular(2011, years, kind=1),
        )
    )
    kinds, lengths = lives.completed_first()
    assert (kinds.tolist(), lengths.tolist()) == ([0, 1], [10, 9])


def test_ended_counts_only_items_known_by_then():
    lives = rebuild_lives(
        history(regular(2010, [2018, 2020], [2020]), regular(2010, [2019, 2020], [2020], kind=1))
    )
    assert lives.ended(2020, 3).tolist() == [1, 1, 0]
    assert lives.ended(2020, 3, known_in=2018).tolist() == [1, 0, 0]


def test_no_reports_are_refused():
    with pytest.raises(DataError, match="no reports"):
        rebuild_lives(history(regular(2010, [2020])).up_to(2019))


def test_a_replaced_item_is_written_off_and_a_failed_one_is_not_counted_twice():
    replaced = regular(1950, [2007]) + regular(2012, [2017])
    failed = item(1990, {2007: NEW, 2017: (GONE, 2010, 1)})
    lives = rebuild_lives(history(replaced, failed))
    np.testing.assert_equal(lives.service.gone_year, [2012, np.nan, 2017])
    assert lives.service.waiting.tolist() == [False, False, True]
    assert (lives.held.commissioned_year.tolist(), lives.end_year[-1]) == ([2012], 2010)


def test_an_estimated_age_enters_no_fit_but_later_lives_do():
    known = history(regular(2010, through(2015, 2020), [2017]), regular(2010, through(2015, 2020)))
    lives = rebuild_lives(replace(known, age_estimated=np.ones(len(known), np.bool_)))
    assert lives.watched.tolist() == [False, True, False]
    assert not len(lives.completed_first()[0])
    assert lives.held.start_year.tolist() == [2017, 2010]
    assert lives.held.start_known.tolist() == [True, False]
