"""The forecast that each past report year, an origin, would have given.

An origin's `Hindcast` is computed from `Origin.as_known` alone, and stored under the digest of
that. So a later plan uses it again, also once a new year's reports have come.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from krplan.arrays import Bools, Floats, Ints
from krplan.batches import Mapper
from krplan.effects.sharing import log_hazards
from krplan.lives import Held, Lives
from krplan.risk import RiskFit, RiskForecast, forecast_risk
from krplan.risk.long_range import TypeModel, model_by_type
from krplan.risk.tally import Tally, tally_lives
from schemas.fleet import Fleet
from schemas.forecast import NAIVE
from schemas.settings import PlanSettings
from tasks.forecasting.absences import Absences, absences_of, with_reports_without_history
from tasks.forecasting.encoding import (
    NO_PLATOON,
    TypeFacts,
    platoons_of,
    sum_rows,
    type_facts,
)
from tasks.forecasting.record import Record
from tasks.forecasting.strategies import Fits, expect, fit_strategies
from tasks.grouping import grouped
from tasks.project.stored_work import StoredWork

# Simulations × types at an origin. A fleet of many types gets fewer than the plan has.
_SIMULATED_TYPES = 30_000
_LEAST_SIMULATIONS = 200
# Items × origins whose probabilities are in memory at once.
_ITEMS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class Origin:
    """One batch. All of them share the fleet's whole `record`, which is sent to a process once."""

    year: int
    record: Record
    # By row of `record`.
    platoon: Ints
    absences: Absences
    types: TypeFacts
    plan: PlanSettings
    # The years of the outlook.
    horizon: int

    @property
    def period(self) -> range:
        return range(self.year + 1, self.year + 1 + self.plan.years)

    def seen(self, rows: Ints, year: int) -> Bools:
        """An item is scored only if its unit reported both at the origin and in `year`."""
        return ~self.absences.unseen(rows, self.year, year)

    def as_known(self) -> "Origin":
        """Without the later reports' rows. Of those years it knows only whose reports are missing.

        A field that is left whole here still gives right results, but each new report changes it,
        so that no stored hindcast would be used.
        """
        rows, record = self.record.rows_up_to(self.year), self.record.up_to(self.year)
        # Only the held items' platoons are read, and later reports would shift their numbers.
        latest = np.flatnonzero(record.columns["year"] == self.year)
        latest = latest[self.platoon[rows[latest]] != NO_PLATOON]
        platoon = np.full(len(rows), NO_PLATOON)
        platoon[latest] = pd.factorize(self.platoon[rows[latest]])[0]
        absences = self.absences.among(rows, range(self.year, self.period.stop))
        return replace(self, record=record, platoon=platoon, absences=absences)


@dataclass(frozen=True)
class Hindcast:
    """`counts`, by [year, type], and the `model`'s draws are of the items `seen` [year, item].

    `log_hazards` share out the forecast, and are None where age alone ranks the items.
    `naive` is by type, of all items, and goes with `long_model` in the years after the period.
    """

    counts: dict[str, Floats]
    held: Held
    seen: Bools
    model: RiskForecast
    tally: Tally
    fit: RiskFit
    log_hazards: Floats | None
    naive: dict[str, Floats]
    long_model: TypeModel


def origins_of(fleet: Fleet, record: Record) -> list[Origin]:
    """One for each report year before the last."""
    types, plan = type_facts(fleet), fleet.settings.plan
    most = max(_SIMULATED_TYPES // len(types), _LEAST_SIMULATIONS)
    plan = plan.model_copy(update={"simulations": min(plan.simulations, most)})
    absences = with_reports_without_history(absences_of(fleet), fleet)
    # No year past the last report can be scored. In whole decades, so that stored origins last.
    decades = (fleet.year - int(record.report_years[0]) + 9) // 10
    horizon = min(len(fleet.horizon), 10 * decades)
    shared = (record, platoons_of(fleet.rows), absences, types, plan, horizon)
    return [Origin(year, *shared) for year in record.report_years[:-1].tolist()]


def hindcasts(
    origins: Sequence[Origin], mapper: Mapper, stored: StoredWork
) -> Iterator[tuple[Origin, Hindcast]]:
    """In order, with the held items' rows counted in the whole record."""
    at_once = max(_ITEMS_AT_ONCE // len(origins[0].absences.item_starts), 1)
    for start in range(0, len(origins), at_once):
        batches = {f"origin-{each.year}": each for each in origins[start : start + at_once]}
        found = stored.map(mapper, "back-test", _hindcast, batches, Origin.as_known)
        for origin, hindcast in zip(batches.values(), found, strict=True):
            rows = origin.record.rows_up_to(origin.year)
            held = replace(hindcast.held, row=rows[hindcast.held.row])
            yield origin, replace(hindcast, held=held)


def _hindcast(batch: Origin) -> Hindcast:
    """Its rows are counted among those up to the origin."""
    origin = batch.as_known()
    types, period = origin.types, origin.period
    lives = origin.record.lives(origin.year)
    held, fits = lives.held, fit_strategies(lives, types, origin.record.readings)
    expectations = expect(fits, origin.platoon[held.row], origin.plan)
    seen = np.array([origin.seen(held.row, year) for year in period])
    counts: dict[str, Floats] = {
        name: sum_rows(held.type, prediction.krs(period) * seen.T, len(types))
        for name, prediction in expectations.predictions.items()
    }
    naive = {}
    for name, years in NAIVE.items():
        past = range(max(origin.year + 1 - years, lives.report_years[0]), period[0])
        counts[name] = np.array([ended_lives(origin, lives, past, year) for year in period]) / len(
            past
        )
        naive[name] = ended_lives(origin, lives, past, origin.year) / len(past)
    draws = _draws_among(seen, fits, expectations.risk.draws, origin.plan)
    model = replace(expectations.risk, draws=draws)
    hazards = log_hazards(fits.effects, lives, len(period)) if fits.effects.used else None
    tally = tally_lives(lives, len(types))
    long_model = model_by_type(
        fits.risk, held, origin.horizon, _LEAST_SIMULATIONS, origin.plan.seed
    )
    return Hindcast(counts, held, seen, model, tally, fits.risk, hazards, naive, long_model)


def _draws_among(seen: Bools, fits: Fits, of_all: Ints, plan: PlanSettings) -> Ints:
    """The model's draws, simulated again for each year in which `seen` lacks an item."""
    lacking: list[int] = np.flatnonzero(~seen.all(axis=1)).tolist()
    draws = of_all.copy()
    for years in grouped(lacking, lambda ahead: seen[ahead].tobytes()).values():
        part = fits.lives.held.take(seen[years[0]])
        again = forecast_risk(
            fits.risk, part, years[-1] + 1, simulations=plan.simulations, seed=plan.seed
        )
        draws[:, years] = again.draws[:, years]
    return draws


def ended_lives(origin: Origin, lives: Lives, years: range, seen_in: int) -> Ints:
    """By type, the lives that ended in `years`, of the origin's items that `seen_in` could show."""
    within = (years.start <= lives.end_year) & (lives.end_year < years.stop)
    ended = np.flatnonzero(within & (lives.known_from <= origin.year))
    counted = ended[origin.seen(lives.row[ended], seen_in)]
    return np.bincount(lives.type[counted], minlength=len(origin.types))
