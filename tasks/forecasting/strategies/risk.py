"""`risk`: each item's probability of KR in each year, by a Weibull model and recent counts."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from krplan.arrays import Ints
from krplan.batches import Mapper
from krplan.effects import Effects, share_out
from krplan.fitting import Aic, compare_aic, kaplan_meier
from krplan.lives import Lives
from krplan.messages import Message
from krplan.moments import Weibull
from krplan.risk import (
    LifeTable,
    Note,
    RiskForecast,
    Weighing,
    first_life_tables,
    fit_risk,
    forecast_risk,
)
from krplan.risk.combination import combine, weigh_model
from krplan.risk.fit import FIXED_SHAPE
from krplan.risk.tally import tally_lives
from schemas.forecast import COUNT_DECIMALS
from schemas.settings import PlanSettings
from tasks.forecasting.effects import item_columns
from tasks.forecasting.encoding import TypeFacts
from tasks.forecasting.strategies import base
from tasks.forecasting.strategies.base import Curve, Prediction, Row, StoredItem, Strategy
from tasks.texts.wording import figure

# By the usual reading of AIC, a distribution this far behind has next to no support.
_DECISIVE_AIC = 10
_LEAST_EVENTS_FOR_AIC = 5
_COLUMNS = (
    *("scale", "shape", "events", "censored", "later_scale"),
    *("scale_low", "scale_high", "shape_low", "shape_high"),
)


class Risk(Strategy):
    fits_distribution = True

    def __init__(self, lives: Lives, types: TypeFacts) -> None:
        super().__init__(lives, types)
        self.fit = fit_risk(lives, types.norm_years, types.family, service_life=types.service_life)

    def predict(self, plan: PlanSettings, platoon: Ints, mapper: Mapper) -> Prediction:
        """The model alone. It is `weighed` once the earlier origins are known."""
        model = forecast_risk(
            self.fit,
            self.held,
            plan.years,
            simulations=plan.simulations,
            seed=plan.seed,
            mapper=mapper,
        )
        return Prediction(model.due_year, probabilities=model)

    def weighed(
        self, model: RiskForecast, earlier: Sequence[Weighing], effects: Effects, plan: PlanSettings
    ) -> Prediction:
        """The `model` combined with recent counts, and shared out among the items by `effects`."""
        held, tally = self.held, tally_lives(self.lives, len(self.types))
        weighing = weigh_model(tally, model, earlier)
        forecast = share_out(
            effects, self.fit, self.lives, combine(model, held, weighing, plan.seed)
        )
        repairable = self.types.repairable(self.period(plan)).T[held.type]
        within_period = (forecast.next_kr * repairable).sum(axis=1).round(COUNT_DECIMALS)
        columns = {"probability": np.where(held.waiting, np.nan, within_period)}
        columns |= item_columns(effects, self.lives)
        return Prediction(forecast.due_year, columns, forecast, (*earlier, weighing))

    def parameters(self, plan: PlanSettings) -> Iterator[tuple[Row, list[str]]]:
        fit = self.fit
        for kind, table in enumerate(self._observed_first_lives):
            row = {name: getattr(fit, name)[kind] for name in _COLUMNS}
            if np.isfinite(scale := fit.write_off_scale[kind]):
                row |= {"write_off_scale": scale, "write_off_shape": fit.write_off_shape[kind]}
            notes, aic = [note.value for note in fit.notes[kind]], Aic()
            if table and table.count[table.event].sum() >= _LEAST_EVENTS_FOR_AIC:
                aic = compare_aic(table.time, table.event, table.entry, table.upper, table.count)
            others = [score for score in (aic.lognormal, aic.gamma) if score is not None]
            if aic.weibull is not None and others and aic.weibull - min(others) > _DECISIVE_AIC:
                notes.append("rival_fits_better")
            yield row | {f"aic_{name}": score for name, score in vars(aic).items()}, notes

    def curves(self) -> Iterator[Curve]:
        for kind, table in enumerate(self._observed_first_lives):
            weibull = Weibull(self.fit.scale[kind], self.fit.shape[kind])
            if table is None:
                ages = base.drawn_ages(weibull, 0)
                observed = np.full(len(ages), np.nan)
            else:
                curve = kaplan_meier(table.time, table.event, table.entry, table.upper, table.count)
                ages = base.drawn_ages(weibull, curve.end)
                # The reports say nothing of the ages before the first entry, so the fit stands in.
                observed = curve.at(ages) * weibull.survival(curve.start)
                observed[(ages < curve.start) | (ages > curve.end)] = np.nan
            yield Curve(kind, ages, observed, weibull)

    @cached_property
    def _observed_first_lives(self) -> list[LifeTable | None]:
        """By type, what the fit can be checked against; None where the reports show too little."""
        tables = first_life_tables(self.lives, len(self.types))
        return [
            table if len(table.time) and Note.SURVIVORS_ONLY not in notes else None
            for table, notes in zip(tables, self.fit.notes, strict=True)
        ]

    @staticmethod
    def explain_fit(fit: Row) -> Iterator[str]:
        said = {name: figure(value) for name, value in fit.items()}
        yield Message("formula.risk.fit", **said)
        yield Message("formula.risk.survival")
        if fit["write_off_scale"] is None:
            yield Message("formula.risk.no_write_offs")
        elif fit["write_off_shape"] == FIXED_SHAPE:
            yield Message("replacing.in_formula", life=said["write_off_scale"])
        else:
            yield Message("formula.risk.write_offs", **said)
        yield Message("formula.risk.next_kr")

    @staticmethod
    def explain_item(stored: StoredItem) -> Iterator[str]:
        item, fit, report, first_life = stored
        now, start = report["report_year"] + 0.5, item["life_start_year"]
        yield Message(
            "formula.risk.here",
            life=Message("formula.risk.first_life" if first_life else "formula.risk.later_life"),
            now=figure(now),
            start=start,
            age=figure(now - start),
            service=figure(now - report["commissioned_year"]),
            factor=figure(item["factor"]),
        )
        blank = report["last_kr_year"] is None and report["kr_count"] is None
        if blank and "silent_reports" in (fit["note_keys"] or ""):
            yield Message("formula.risk.silent")
