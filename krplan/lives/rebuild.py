"""From a history to its lives, its held items and each item's time in service."""

from dataclasses import replace

import numpy as np

from krplan.arrays import Bools, Floats, Ints
from krplan.errors import DataError
from krplan.history import History, Status
from krplan.lives.tables import Held, Lives, Outcome, Service
from krplan.lives.tracker import Sightings, Spans, Tracker
from krplan.messages import Message


def rebuild_lives(history: History) -> Lives:
    """Every life that `history` shows, as of its latest report year.

    Where reports disagree, the latest commissioning year holds and reports before it are passed
    over, as is a write-off that the item returns from. A KR once reported stays. A report without
    KR history tells only that the item is there. An item is written off when another takes its id,
    and one whose age is an estimate has no first life to fit.

    >>> from krplan.simulation import FleetDesign, simulate_fleet
    >>> lives = rebuild_lives(simulate_fleet(FleetDesign(np.array([10.0]), np.array([3.0]))))
    >>> lives.year, len(lives.held)
    (2025, 300)
    """
    if not len(history):
        raise DataError(Message("lives.no_reports"))
    earliest = np.flatnonzero(history.opens_item())
    latest = np.append(earliest[1:], len(history)) - 1
    report_years = np.flatnonzero(np.bincount(history.year))
    year = int(report_years[-1])

    replaced = np.append(history.replaces(), False)[latest + 1]
    history, failed_in = _with_failures_as_needs(_without_future_years(history), earliest)
    serving = history.status != Status.WRITTEN_OFF
    if (history.commissioned_year[latest] > history.year[earliest]).any():
        serving &= history.year >= history.commissioned_year[latest].repeat(latest - earliest + 1)
    rows = np.flatnonzero(serving)
    bounds = np.append(np.searchsorted(rows, earliest), len(rows))
    served = np.diff(bounds) > 0
    starts, last_row, row = bounds[:-1][served], rows[bounds[1:][served] - 1], latest[served]
    commissioned = history.commissioned_year[row]
    first_year = history.year[rows[starts]]
    blank = (history.silent_from <= year)[rows]
    any_blank = np.logical_or.reduceat(blank, starts)
    unwatched = np.logical_and.reduceat(blank, starts)
    if any_blank.any():
        rows, starts = _with_history(history, rows, starts, blank)
    tracker = _track(history, rows, starts, commissioned)
    tracker.current.since[unwatched] = np.inf
    told_until = history.year[rows[np.append(starts, len(rows))[1:] - 1]]

    last_year = history.year[last_row]
    failed_in, replaced = failed_in[last_row], replaced[served]
    failed = ~np.isnan(failed_in)
    written_off = (last_row < row) | replaced | failed
    held = ~written_off & (last_year == year)
    fate = np.select([held, written_off], [Outcome.RUNNING, Outcome.WRITTEN_OFF], Outcome.LEFT)
    current = tracker.current._replace(factor=history.factor[last_row])
    current.end_year[failed] = failed_in[failed]
    spans = Spans._make(map(np.concatenate, zip(*tracker.closed, current, strict=True)))
    estimated = history.age_estimated[row] > 0
    spans.start_year[spans.first & estimated[spans.item]] = np.nan
    unended = np.append(np.zeros(len(spans.item) - len(row), np.bool_), ~tracker.waiting)
    ages = _ages(spans, unended, told_until[spans.item])
    ended_as = np.where(spans.end_year >= spans.since, Outcome.OBSERVED, Outcome.RECALLED)
    ended_as[~np.isnan(ages["entry"])] = Outcome.OBSERVED
    columns = {
        "row": row[spans.item],
        "first": spans.first,
        "start_year": spans.start_year,
        "end_year": spans.end_year,
        "outcome": np.where(unended, fate[spans.item], ended_as),
        "factor": spans.factor,
        "known_from": first_year[spans.item],
        **ages,
    }
    unserved = _written_off_at_first_sight(history, latest[~served])
    columns = {name: np.append(column, unserved[name]) for name, column in columns.items()}
    order = np.argsort(columns["row"], kind="stable")

    veteran = ~estimated
    veteran[spans.item[spans.first & (unended | ~np.isnan(ages["entry"]))]] = False
    missed = np.append(report_years, np.nan)[np.searchsorted(report_years, last_year, "right")]
    gone_year = np.where(missed < year, missed, np.nan)
    gone_year[replaced] = history.commissioned_year[row[replaced] + 1]
    gone_year[last_row < row] = history.year[last_row[last_row < row] + 1]
    gone_year[failed] = last_year[failed]
    start_year = _start_years(tracker, commissioned)
    return Lives(
        year=year,
        report_years=report_years,
        type=history.type[columns["row"][order]],
        **{name: column[order] for name, column in columns.items()},
        held=Held(
            row=row[held],
            type=history.type[row[held]],
            commissioned_year=commissioned[held],
            start_year=start_year[held],
            start_known=~(np.isnan(current.start_year) | (current.first & estimated))[held],
            first=current.first[held],
            waiting=tracker.waiting[held],
            factor=current.factor[held],
            silent_years=year - np.where(unwatched, commissioned - 1, told_until)[held],
        ),
        service=Service(
            type=history.type[row],
            commissioned_year=commissioned,
            first_year=first_year,
            last_year=last_year,
            gone_year=gone_year,
            waiting=tracker.waiting,
            veteran=veteran,
            past_told=tracker.past_told,
            watched_from=np.where(unwatched, np.nan, tracker.first_year),
            silent=any_blank,
            factor=current.factor,
        ),
    )


def _without_future_years(history: History) -> History:
    """A KR dated after its report is undated, and an item is no newer than its report."""
    if (future := history.last_kr_year > history.year).any():
        history = replace(history, last_kr_year=np.where(future, np.nan, history.last_kr_year))
    if (history.commissioned_year > history.year).any():
        commissioned = np.minimum(history.commissioned_year, history.year)
        history = replace(history, commissioned_year=commissioned)
    return history


def _with_failures_as_needs(history: History, earliest: Ints) -> tuple[History, Floats]:
    """A write-off that shows a new KR is a failure that ended the item. It ends a life and starts
    none, as a wait does. Also gives, by entry, the year of such a failure or NaN."""
    status, dated, counted = history.status, history.last_kr_year, history.kr_count
    gone = (status == Status.WRITTEN_OFF) & (np.roll(status, 1) == Status.IN_SERVICE)
    gone[earliest] = False
    at = np.flatnonzero(gone)
    is_dated = dated[at] > history.year[at - 1]
    failed = is_dated | (counted[at] > counted[at - 1])
    if not failed.any():
        return history, np.broadcast_to(np.nan, len(history))
    at, years = at[failed], np.full(len(history), np.nan)
    years[at] = np.where(is_dated[failed], dated[at], history.year[at])
    status, dated, counted = status.copy(), dated.copy(), counted.copy()
    status[at], dated[at], counted[at] = Status.AWAITING_KR, np.nan, np.nan
    return replace(history, status=status, last_kr_year=dated, kr_count=counted), years


def _with_history(history: History, rows: Ints, starts: Ints, blank: Bools) -> tuple[Ints, Ints]:
    """The `rows` to track and their `starts`. An item with no other reports keeps its first."""
    last_told = np.maximum.reduceat(np.where(blank, -1, np.arange(len(rows))), starts)
    kept = ~blank
    kept[starts[last_told < 0]] = True
    # An item last seen waiting has left the queue, which is a sign of KR in any report.
    followed = (last_told >= 0) & (last_told + 1 < np.append(starts[1:], len(rows)))
    waited = history.status[rows[last_told]] == Status.AWAITING_KR
    kept[last_told[followed & waited] + 1] = True
    places = np.flatnonzero(kept)
    return rows[places], np.searchsorted(places, starts)


def _track(history: History, rows: Ints, starts: Ints, commissioned: Ints) -> Tracker:
    """Runs the tracker over `rows`, among which each item's begin at its one of `starts`."""

    def sightings(item: Ints, places: Ints) -> Sightings:
        row = rows[places]
        return Sightings(
            item=item,
            year=history.year[row],
            previous_year=history.year[rows[places - 1]],
            status=history.status[row],
            kr_year=np.maximum(history.last_kr_year[row], commissioned[item]),
            kr_count=history.kr_count[row],
            factor=history.factor[row],
        )

    seen = sightings(np.arange(len(starts)), starts)
    tracker = Tracker(seen, commissioned, *_columns_kept(seen, history.type[rows[starts]]))

    # Most reports repeat the one before and can be skipped.
    changed = np.zeros(len(history), np.bool_)
    for column in (history.status, history.last_kr_year, history.kr_count):
        changed[1:] |= (column[1:] != column[:-1]) & ~np.isnan(column[1:])
    changed = changed[rows]
    changed[starts] = False
    places = np.flatnonzero(changed)
    item = np.searchsorted(starts, places, "right") - 1
    while len(places):
        earliest = np.diff(item, prepend=-1) != 0
        tracker.advance(sightings(item[earliest], places[earliest]))
        item, places = item[~earliest], places[~earliest]
    return tracker


def _columns_kept(seen: Sightings, kind: Ints) -> tuple[Bools, Bools]:
    """For first sightings, judged among those of one type and year: are KRs counted, and dated?"""
    report = kind * (seen.year.max(initial=0) + 1) + seen.year

    def in_report(rows: Bools) -> Floats:
        return np.bincount(report, rows)[report]

    counted, dated = ~np.isnan(seen.kr_count), ~np.isnan(seen.kr_year)
    # A blank count means none, unless zeros are written out beside KRs that have no count.
    patchy = (in_report(seen.kr_count == 0) > 0) & (in_report(dated & ~counted) > 0)
    return (
        counted | ((in_report(counted) > 0) & ~patchy),
        in_report(dated) >= in_report(~dated & (seen.kr_count > 0)),
    )


def _ages(spans: Spans, unended: Bools, last_year: Ints) -> dict[str, Floats]:
    start = spans.start_year + 0.5
    entry = np.maximum(spans.since - start, 0)
    time = np.maximum(np.where(unended, last_year + 1, spans.after) - start, 0)
    upper = spans.by - start
    watched = (time >= entry) & (unended | (upper > time))
    return {"entry": np.where(watched, entry, np.nan), "time": time, "upper": upper}


def _written_off_at_first_sight(history: History, row: Ints) -> dict[str, Floats | Ints | Bools]:
    kr_year = history.last_kr_year[row]
    first = np.isnan(kr_year) & ~(history.kr_count[row] > 0)
    unknown = np.full(len(row), np.nan)
    return {
        "row": row,
        "first": first,
        "start_year": np.where(first, history.commissioned_year[row], kr_year),
        "outcome": np.full(len(row), Outcome.WRITTEN_OFF),
        "factor": history.factor[row],
        "known_from": history.year[row],
        **dict.fromkeys(("end_year", "entry", "time", "upper"), unknown),
    }


def _start_years(tracker: Tracker, commissioned: Ints) -> Ints:
    """An undated KR is placed as if the lives were equal and, at first sight, one half run."""
    krs = np.fmax(tracker.reported_count, 1)
    estimate = commissioned + (tracker.first_year - commissioned) * krs / (krs + 0.5)
    start = tracker.current.start_year
    return np.where(np.isnan(start), np.floor(estimate + 0.5), start).astype(np.int64)
