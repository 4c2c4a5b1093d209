"""Each held item's probabilities of KR over the period, and their sum V(t)."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from krplan.arrays import Floats, Ints
from krplan.batches import Mapper, in_turn
from krplan.lives import Held
from krplan.risk.counts import Cohorts, simulate_counts, standard_error
from krplan.risk.fit import RiskFit
from krplan.risk.grouping import codes, group_rows, sum_by
from krplan.risk.long_run import Attrition
from krplan.risk.probabilities import krs_after_kr, next_kr, survival, with_further_krs
from krplan.risk.states import States, present_states

# An item that is not due within this many years has no due year.
DUE_HORIZON = 200


@dataclass(frozen=True)
class RiskForecast:
    """Items are those of `Held`, in its order; waiting ones have probability 0 and no due year.

    By [item, year]: `next_kr` is the probability that the item's next KR falls there, and
    `expected` its expected KRs, further ones included. `due_year` is the first year by which
    `next_kr` adds up to 0.5, or NaN. `volume` is V(t) by [year, type], and `draws` are its
    simulated counts by [simulation, year, type]. `standard_error` is by year: that of the
    model's total, from the uncertainty of the fit and from overdispersion.
    """

    next_kr: Floats
    expected: Floats
    due_year: Floats
    volume: Floats
    draws: Ints
    standard_error: Floats = field(default_factory=lambda: np.zeros(1))
    attrition: Attrition | None = None


class Grouped(NamedTuple):
    """The items in service as cohorts. Those that wait are in one more, past the last."""

    cohorts: Cohorts
    of_item: Ints
    # By [year, cohort].
    next_kr: Floats
    # The arguments of `years_until_due`.
    ageing: tuple[States, Floats, Floats]


def forecast_risk(
    fit: RiskFit,
    held: Held,
    years: int = 3,
    *,
    simulations: int = 2000,
    seed: int = 1,
    mapper: Mapper = in_turn,
) -> RiskForecast:
    """The model alone, for the `years` after the fit's; with `simulations=0`, no draws.

    At age a, next_kr(j) = (S(a + j − 1) − S(a + j)) / S(a) × P(not written off by year j).

    >>> from krplan.risk import fit_risk
    >>> from krplan.lives import rebuild_lives
    >>> from krplan.simulation import FleetDesign, simulate_fleet
    >>> lives = rebuild_lives(simulate_fleet(FleetDesign(np.array([10.0]), np.array([3.0]))))
    >>> forecast_risk(fit_risk(lives, [8.0]), lives.held, years=2).volume.round().tolist()
    [[28.0], [30.0]]
    """
    grouped, types = cohorts_of(fit, held, years), len(fit.scale)
    cohorts = grouped.cohorts

    def by_item(values: Floats, waiting: float) -> Floats:
        return np.insert(values, len(values), waiting, axis=0).take(grouped.of_item, axis=0)

    return RiskForecast(
        next_kr=by_item(grouped.next_kr.T, 0.0),
        expected=by_item(cohorts.expected.T, 0.0),
        due_year=by_item(fit.year + years_until_due(*grouped.ageing), np.nan),
        volume=cohorts.volume(types),
        draws=simulate_counts(fit, cohorts, simulations, seed, mapper),
        standard_error=standard_error(fit, cohorts),
        attrition=cohorts.attrition(fit),
    )


def cohorts_of(fit: RiskFit, held: Held, years: int) -> Grouped:
    serving = np.flatnonzero(~held.waiting)
    alike = (held.type, codes(held.factor), held.first, held.start_year, held.commissioned_year)
    member, cohort = group_rows(*(column[serving] for column in (*alike, held.silent_years)))
    item = serving[member]
    kind, first, factor = held.type[item], held.first[item], held.factor[item]
    now = np.full(len(item), fit.year + 0.5)
    age, service_age = now - held.start_year[item], now - held.commissioned_year[item]
    known = (kind, first, factor, age, held.silent_years[item])
    states = present_states(fit.laws, *known)
    owner = states.owner

    scale = fit.laws.life_scale(kind[owner], states.first, factor[owner])
    life = (states.age, scale, fit.shape[kind[owner]])
    # A finite stand-in for "never" spares the formulas a special case.
    service = (service_age, np.minimum(fit.write_off_scale, 1e300)[kind], fit.write_off_shape[kind])
    kept = survival(*service, years)[1:]
    ends = sum_by(owner, (next_kr(*life, years) * states.probability).T, len(item)).T
    after_kr = krs_after_kr(fit.later_scale[kind] * factor, fit.shape[kind], years)
    expected = kept * with_further_krs(ends, after_kr)
    size = np.bincount(cohort).astype(np.float64)
    of_item = np.full(len(held), len(item))
    of_item[serving] = cohort
    ageing = states, np.array(life), np.array(service)[:, owner]
    return Grouped(Cohorts(*known, size, kept, expected, after_kr), of_item, kept * ends, ageing)


def years_until_due(states: States, life: Floats, service: Floats) -> Floats:
    """By owner. `life` and `service` stack an age, a scale and a shape for each state."""
    owner, owners = states.owner, states.owner.max(initial=-1) + 1
    due, reached = np.full(owners, np.nan), np.zeros(owners)
    both_last = np.array([states.probability, np.ones(len(owner))])
    for year in range(1, DUE_HORIZON + 1):
        lasts, kept = (
            survival(age + year - 1, scale, shape, 1)[1] for age, scale, shape in (life, service)
        )
        before = both_last[0]
        both_last = both_last * [lasts, kept]
        reached += np.bincount(owner, (before - both_last[0]) * both_last[1], owners)
        due[owner[reached[owner] >= 0.5]] = year
        to_come = np.bincount(owner, both_last.prod(axis=0), owners)
        still = ((reached < 0.5) & (reached + to_come >= 0.5))[owner]
        if not still.any():
            break
        owner, both_last = owner[still], both_last[:, still]
        life, service = life[:, still], service[:, still]
    return due
