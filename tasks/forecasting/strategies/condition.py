"""`condition`: the paper's method of moments, with a Markov chain for each platoon's group."""

from collections.abc import Iterator
from math import ceil

import numpy as np
import pandas as pd

from krplan import condition
from krplan.arrays import Floats, Ints
from krplan.batches import Mapper
from krplan.chain import chance_of_one
from krplan.laws import nearest_law, pearson_chi2
from krplan.lives import Lives
from krplan.messages import Message
from krplan.moments import empirical_distribution
from krplan.years import round_half_up
from schemas.forecast import COUNT_DECIMALS, Chains
from schemas.settings import PlanSettings
from tasks.forecasting.encoding import NO_PLATOON, TypeFacts, whole
from tasks.forecasting.strategies import base
from tasks.forecasting.strategies.base import Curve, Prediction, Row, StoredItem
from tasks.forecasting.strategies.norm import Norm
from tasks.texts.wording import figure

_CHI2_LEVEL = 0.05


class Condition(Norm):
    """A type whose completed lives give no distribution goes by its norm."""

    fits_distribution = True

    def __init__(self, lives: Lives, types: TypeFacts) -> None:
        super().__init__(lives, types)
        kind, lengths = lives.completed_first()
        # Sorted, so that not even the last digit depends on what the items are called.
        self.samples = [np.sort(lengths[own]) for own in self.by_type(kind)]
        self.fits = [condition.fit(sample) for sample in self.samples]

    def predict(self, plan: PlanSettings, platoon: Ints, mapper: Mapper) -> Prediction:
        held, by_norm = self.held, super().predict(plan, platoon, mapper)
        size, place, gone, last_gone = _groups(self.lives, platoon)
        duration = np.full(len(held), np.nan)
        for kind, own in enumerate(self.by_type(held.type)):
            if weibull := self.fits[kind].law:
                turn = self.types.kr_duration_years[kind]
                duration[own] = condition.durations(
                    weibull, size[own], place[own], turn, plan.transitions
                )
        # Where the last to go went late, the rest of its group follow it.
        begun = np.flatnonzero((gone > 0) & ~np.isnan(duration))
        behind = (place - gone + 1) * self.types.kr_duration_years[held.type]
        foreseen = condition.due_years(
            held.start_year[begun], (duration - behind)[begun], held.factor[begun]
        )
        duration[begun] += np.maximum(last_gone[begun] - foreseen, 0) / held.factor[begun]
        duration[held.waiting] = np.nan
        due_year, fitted = by_norm.due_year, ~np.isnan(duration)
        due_year[fitted] = condition.due_years(
            held.start_year[fitted], duration[fitted], held.factor[fitted]
        )
        groups = {"group_size": whole(size, ~fitted), "group_place": whole(place, ~fitted)}
        return Prediction(
            due_year, {**by_norm.columns, **groups, "duration": duration.round(COUNT_DECIMALS)}
        )

    def life_years(self, kind: Ints, factor: Floats, use_rate: Floats) -> Ints:
        """The mode, since a platoon's turn has parted its items; without a mode, the mean."""
        by_type = [(fit.law.mode or fit.moments.mean) if fit.law else np.nan for fit in self.fits]
        life = np.array(by_type, np.float64)[kind] * factor
        by_norm = super().life_years(kind, factor, use_rate)
        return round_half_up(np.where(np.isnan(life), by_norm, life))

    def windows(self, plan: PlanSettings) -> list[range]:
        return [
            condition.window(self.period(plan), fit.law) if fit.law else by_norm
            for fit, by_norm in zip(self.fits, super().windows(plan), strict=True)
        ]

    def parameters(self, plan: PlanSettings) -> Iterator[tuple[Row, list[str]]]:
        years = self.lives.end_year - self.lives.start_year
        completed = self.lives.first & ~np.isnan(years)
        years, factors = years[completed], self.lives.factor[completed]
        parts = self.by_type(self.lives.type[completed])
        for fit, own, window in zip(self.fits, parts, self.windows(plan), strict=True):
            sample, weibull, notes = fit.moments, fit.law, []
            row = vars(sample) | base.window_cells(window)
            row |= {"events": sample.count, "b1": sample.b1, "b2": sample.b2}
            if weibull is None:
                yield row, ["few_lives" if sample.count < condition.LEAST_LIVES else "equal_lives"]
                continue
            t_min, t_max = condition.life_span(weibull)
            row |= vars(weibull) | {"mode": weibull.mode, "t_min": t_min, "t_max": t_max}
            row["nearest_law"] = nearest_law(sample.b1, sample.b2)
            if test := pearson_chi2(years[own], weibull.scale, weibull.shape, factors[own]):
                row |= {"chi2": test.statistic, "chi2_df": test.df, "chi2_p": test.p_value}
                if test.p_value < _CHI2_LEVEL:
                    notes.append("weibull_rejected")
            if weibull.mode == 0:
                notes.append("no_mode")
            yield row, notes

    def curves(self) -> Iterator[Curve]:
        for kind, (fit, sample) in enumerate(zip(self.fits, self.samples, strict=True)):
            if len(sample):
                ages = base.drawn_ages(fit.law, sample.max())
                observed = 1 - empirical_distribution(sample, ages)
                observed[0] = 1
                yield Curve(kind, ages, observed, fit.law)

    def chains(self, plan: PlanSettings, prediction: Prediction) -> pd.DataFrame:
        """P(S1) by type, group size and step."""
        rows, sizes = [], prediction.columns["group_size"].to_numpy(np.int64, na_value=1)
        for kind, own in enumerate(self.by_type(self.held.type)):
            if weibull := self.fits[kind].law:
                longest = min(ceil(condition.life_span(weibull)[1]), base.DRAWN_YEARS)
                steps = max(ceil(weibull.scale) + 1, longest)
                for size in np.setdiff1d(sizes[own], [1]).tolist():
                    in_s1 = chance_of_one(weibull, size, steps, plan.transitions)
                    group = {"equipment_type": self.types.names[kind], "group_size": size}
                    rows += [
                        group | {"step": step, "probability": probability}
                        for step, probability in enumerate(in_s1.round(COUNT_DECIMALS).tolist())
                    ]
        return Chains.build(rows)

    @staticmethod
    def explain_fit(fit: Row) -> Iterator[str]:
        if fit["scale"] is None:
            yield from Norm.explain_fit(fit)
            return
        yield Message("formula.condition.fit", **{name: figure(fit[name]) for name in fit})
        yield Message("formula.condition.due_year")

    @staticmethod
    def explain_item(stored: StoredItem) -> Iterator[str]:
        item = stored.item
        if item["duration"] is None:
            yield from Norm.explain_item(stored)
            return
        yield Message(
            "formula.condition.here",
            place=item["group_place"] + 1,
            size=item["group_size"],
            start=item["life_start_year"],
            factor=figure(item["factor"]),
            duration=figure(item["duration"]),
            year=item["due_year"],
        )


def _groups(lives: Lives, platoon: Ints) -> tuple[Ints, Ints, Ints, Floats]:
    """By held item: its group's size, its place, how many have gone for KR, and when the last did.

    A group is the lives that began in one year, of one type in one platoon. Those that have ended
    keep the first places, so that a platoon goes on with its turn.
    """
    held = lives.held
    ended = np.flatnonzero(np.isfinite(lives.end_year - lives.start_year))
    ended = ended[np.isin(lives.row[ended], held.row[platoon != NO_PLATOON], kind="table")]
    owner, began = np.searchsorted(held.row, lives.row[ended]), lives.start_year[ended]
    # An item whose life ended in its first year would be in the group twice.
    once = held.waiting[owner] | (began != held.start_year[owner])
    ended, running = ended[once], np.flatnonzero((platoon != NO_PLATOON) & ~held.waiting)
    item = np.r_[owner[once], running]
    start = np.r_[began[once], held.start_year[running]].astype(np.int64)
    key = held.type[item] * (platoon.max(initial=0) + 1) + platoon[item]
    group, places, sizes = _numbered(key * (start.max(initial=0) + 1) + start)
    of_ended, of_running = np.split(group, [len(ended)])
    last = np.zeros(len(sizes))
    np.maximum.at(last, of_ended, lives.end_year[ended])

    size, (place, gone) = np.ones(len(held), np.int64), np.zeros((2, len(held)), np.int64)
    last_gone = np.zeros(len(held))
    size[running], place[running] = sizes[of_running], places[len(ended) :]
    gone[running] = np.bincount(of_ended, minlength=len(sizes))[of_running]
    last_gone[running] = last[of_running]
    return size, place, gone, last_gone


def _numbered(keys: Ints) -> tuple[Ints, Ints, Ints]:
    """From one sort: each entry's group of equal keys, its place in it, and the groups' sizes."""
    order = keys.argsort(kind="stable")
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    sizes = np.diff(firsts, append=len(keys))
    group, places = np.empty((2, len(keys)), np.int64)
    group[order] = np.arange(len(sizes)).repeat(sizes)
    places[order] = np.arange(len(keys)) - firsts.repeat(sizes)
    return group, places, sizes
