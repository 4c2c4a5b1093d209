import numpy as np
import pytest

from krplan.lives import Outcome, rebuild_lives
from tests.krplan.histories import GONE, IN_KR, SERVING, WAITING, garbled, history, item

LAST = 2025


def sound_reports(random):
    """One item's reports: consistent, but with queues, gaps and perhaps an early end."""
    commissioned = int(random.integers(2000, LAST + 1))
    status, last_kr, count, reports = SERVING, None, 0, {}
    for year in range(commissioned, LAST + 1):
        dice = random.random(3)
        if year > commissioned and dice[0] < (0.5 if status == WAITING else 0.12):
            status, last_kr, count = IN_KR if dice[1] < 0.3 else SERVING, year, count + 1
        elif status != WAITING:
            status = WAITING if year > commissioned and dice[0] > 0.9 else SERVING
        if year >= 2012 and reports and dice[2] < 0.04:
            return commissioned, reports | ({year: (GONE, last_kr, count)} if dice[1] < 0.5 else {})
        uneventful = status == SERVING and last_kr != year
        if year == LAST or (year >= 2012 and not (uneventful and dice[2] > 0.8)):
            reports[year] = (status, last_kr, count)
    return commissioned, reports


def watched_lives(commissioned, reports):
    """The rules, one report at a time: (first, entry, time, upper) of each life in a fit."""
    seen = [(year, *report) for year, report in reports.items() if report[0] != GONE]
    *_, (last_year, (status, _, count)) = reports.items()
    if status == GONE and seen[-1][1] == SERVING and count > seen[-1][3]:
        seen.append((last_year, WAITING, None, 0))  # a failure that ended the item
    previous, status, last_kr, count = seen[0]
    lives = []
    if count == 1 and last_kr == previous:
        age = previous - commissioned
        lives.append((True, age - 0.5, age - 0.5, age + 0.5))
    start = last_kr or commissioned
    entry = max(previous - start + (0.5 if count else -0.5), 0)
    over = status == WAITING
    for year, status, _, new_count in seen[1:]:
        if new_count > count:
            if not over:
                after = previous + 1 if year - previous > 4 else year
                lives.append((count == 0, entry, after - start - 0.5, year - start + 0.5))
            start, entry, over, count = year, 0.5 * (year - previous > 1), False, new_count
        elif status == WAITING and not over:
            lives.append((count == 0, entry, previous - start + 0.5, year - start + 0.5))
            over = True
        previous = year
    return lives if over else [*lives, (count == 0, entry, previous - start + 0.5, -1)]


def test_lives_match_a_plain_reference():
    random = np.random.default_rng(1)
    items = [sound_reports(random) for _ in range(3000)]
    lives = rebuild_lives(history(*(item(*one) for one in items)))
    columns = (lives.first, lives.entry, lives.time, np.nan_to_num(lives.upper, nan=-1))
    found = list(zip(*(column[lives.watched].tolist() for column in columns), strict=True))
    assert found == [life for one in items for life in watched_lives(*one)]


@pytest.mark.parametrize("seed", range(5))
def test_any_reports_give_possible_lives(seed):
    reports = garbled(seed, items=2000)
    lives = rebuild_lives(reports)
    entry, time, upper = (x[lives.watched] for x in (lives.entry, lives.time, lives.upper))
    assert ((entry >= 0) & (entry <= time) & ~(upper <= time)).all()
    assert (np.isnan(upper) == (lives.outcome[lives.watched] != Outcome.OBSERVED)).all()
    assert not (lives.end_year < lives.start_year).any()
    assert not (lives.end_year > lives.year).any()
    assert (lives.held.start_year >= lives.held.commissioned_year).all()
    # No item is dropped unseen.
    assert len(np.unique(lives.row)) == reports.opens_item().sum()
    present = np.flatnonzero((reports.year == lives.year) & (reports.status != GONE))
    assert lives.held.row.tolist() == present.tolist()
    assert (lives.outcome == Outcome.RUNNING).sum() == (~lives.held.waiting).sum()
