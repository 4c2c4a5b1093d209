"""A plan as its documents see it: in one language, narrowed to the chosen strategy."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import Any, TypeVar

import pandas as pd

from krplan.messages import first_few
from schemas.findings import Finding
from schemas.fleet import Fleet
from schemas.forecast import CONTENDERS, of_strategy
from schemas.plan import Plan
from schemas.table import records
from schemas.vocabulary import STRATEGIES, Strategy, proposed
from schemas.waiver import Waiver
from tasks.budget import variant_note
from tasks.forecasting import Absences, absences_of
from tasks.forecasting.strategies import DEFINITIONS
from tasks.project.plan_digest import SHORT
from tasks.texts.blocks import Grid
from tasks.texts.wording import Wording

Made = TypeVar("Made")

# The chosen strategy stands first; the others follow in this order.
ORDER = (*reversed(STRATEGIES), *(name for name in CONTENDERS if name not in STRATEGIES))


def once(make: Callable[["View"], Made]) -> Callable[["View"], Made]:
    """For what several documents show: it is made when the first one asks."""

    @wraps(make)
    def shared(view: View) -> Made:
        if make not in view.made:
            view.made[make] = make(view)
        return view.made[make]

    return shared


def variant_name(name: str, words: Wording) -> str:
    return words.name("variant", name) if name in ("required", "programme", "minimum") else name


def _ordered(frame: pd.DataFrame, column: str, order: Iterable[str]) -> pd.DataFrame:
    places = {name: place for place, name in enumerate(order)}
    return frame.sort_values(column, key=lambda names: names.map(places), kind="stable")


@dataclass(frozen=True)
class Footing:
    """The data that a plan or a what-if stands on, with what is known to be wrong with it."""

    fleet: Fleet
    findings: Sequence[Finding]
    waivers: Sequence[Waiver]
    words: Wording

    @cached_property
    def absences(self) -> Absences:
        return absences_of(self.fleet)

    @cached_property
    def units_left_out(self) -> dict[str, int]:
        """The units without a report for the plan's year, by the items they take out of it."""
        units = self.fleet.rows["unit_id"].take(self.absences.left_out(self.fleet.year))
        return dict(Counter(sorted(units)).most_common())


@dataclass(frozen=True)
class View:
    plan: Plan
    made: dict[object, Any] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def words(self) -> Wording:
        return Wording.of(self.plan.fleet.settings, approved=self.plan.approval is not None)

    @cached_property
    def footing(self) -> Footing:
        return Footing(self.plan.fleet, self.plan.findings, self.plan.waivers, self.words)

    @property
    def strategy(self) -> Strategy:
        return self.plan.fleet.settings.plan.strategy

    @property
    def strategies(self) -> list[str]:
        """The strategies and the back-test's `last_year`, in the order shown."""
        return sorted(ORDER, key=lambda name: name != self.strategy)

    @property
    def fits_distribution(self) -> bool:
        return DEFINITIONS[self.strategy].fits_distribution

    @property
    def years(self) -> range:
        return self.plan.fleet.period

    @property
    def period(self) -> str:
        return self.words.period(self.years[0], self.years[-1])

    @cached_property
    def stamp(self) -> str:
        """What every page of every document says of itself."""
        words, plan = self.words, self.plan
        parts = [
            words("approval.approved" if plan.approval else "approval.draft"),
            words("stamp", run=plan.run_id, at=words.moment(plan.made_at)),
            words("approval.hash", digest=plan.digest[:SHORT]) if plan.digest else "",
            words("waivers.mark") if plan.waivers else "",
        ]
        return " · ".join(filter(None, parts))

    @property
    def status(self) -> str:
        words = self.words
        if (approval := self.plan.approval) is None:
            return words("approval.is_draft")
        variant, at = self.variant_name(approval.variant), words.moment(approval.at)
        key = "approval.by_name" if approval.approver else "approval.by_login"
        sentences = [words(key, variant=variant, name=approval.approver, login=approval.by, at=at)]
        if approval.resolution:
            sentences.append(words("approval.resolution", resolution=approval.resolution))
        return " ".join(sentences)

    def chosen(self, frame: pd.DataFrame) -> pd.DataFrame:
        return of_strategy(frame, self.strategy)

    def in_order(self, frame: pd.DataFrame) -> pd.DataFrame:
        return _ordered(frame, "strategy", self.strategies)

    def by_variant(self, frame: pd.DataFrame) -> pd.DataFrame:
        return _ordered(frame, "variant", self.variants)

    @cached_property
    def totals(self) -> pd.DataFrame:
        return self.chosen(self.plan.forecast.totals)

    @cached_property
    def whole(self) -> dict[str, Any]:
        """The figures of the whole period."""
        (period,) = records(self.chosen(self.plan.forecast.period_totals))
        beside = {
            name: self.totals[name].sum().item() for name in ("backlog", "overdue", "obsolete")
        }
        return period | beside

    @cached_property
    def priced_volumes(self) -> pd.DataFrame:
        forecast = self.plan.forecast
        return forecast.volumes.merge(forecast.prices, how="left", on=["year", "equipment_type"])

    @cached_property
    def volumes(self) -> pd.DataFrame:
        return self.chosen(self.priced_volumes)

    @cached_property
    def scores(self) -> dict[str, dict[str, Any]]:
        """The back-test's score of each strategy that has one."""
        rows = records(self.plan.backtest.scores)
        return {row["strategy"]: row for row in rows if row["error"] is not None}

    @property
    def absences(self) -> Absences:
        return self.footing.absences

    @cached_property
    def variants(self) -> dict[str, dict[str, Any]]:
        return {row["variant"]: row for row in records(self.plan.funding.variants)}

    @cached_property
    def repairs(self) -> pd.DataFrame:
        """The proposal without the items to replace, which stand beside a variant's KRs."""
        proposal = self.plan.funding.proposal
        is_replaced = proposal["work"] == "replace"
        return proposal[~is_replaced] if is_replaced.any() else proposal

    @property
    def has_need(self) -> bool:
        return len(self.repairs) > 0

    @property
    def main_variant(self) -> str:
        """The variant that is proposed: the approved one, or the programme if it has a budget."""
        if self.plan.approval:
            return self.plan.approval.variant
        return proposed(self.variants)

    @property
    def proposed(self) -> dict[str, Any]:
        """The main variant's totals."""
        return self.variants[self.main_variant]

    def _of_main_variant(self, frame: pd.DataFrame) -> pd.DataFrame:
        return frame[frame["variant"] == self.main_variant]

    @property
    def proposed_items(self) -> pd.DataFrame:
        return self._of_main_variant(self.repairs)

    @property
    def proposed_years(self) -> pd.DataFrame:
        return self._of_main_variant(self.plan.funding.variant_years)

    @cached_property
    def proposed_types(self) -> pd.DataFrame:
        by_type = self._of_main_variant(self.outcomes).groupby("equipment_type", as_index=False)
        return by_type[["need", "done", "unfunded", "cost"]].sum()

    @cached_property
    def schedule(self) -> pd.DataFrame:
        """The funded work of each variant, by year, type and contractor."""
        funded = self.repairs[self.repairs["year"].notna()]
        keys = ["variant", "year", "equipment_type", "work", "contractor"]
        sums = funded.groupby(keys, dropna=False)["cost"].agg(done="size", cost="sum").reset_index()
        return self.by_variant(sums)

    @cached_property
    def outcomes(self) -> pd.DataFrame:
        """The need of each variant, by type and kind of work, and how much of it is funded."""
        groups = self.repairs.groupby(["variant", "equipment_type", "work"])
        sums = groups.agg(need=("year", "size"), done=("year", "count"), cost=("cost", "sum"))
        return self.by_variant(sums.assign(unfunded=sums["need"] - sums["done"]).reset_index())

    def strategy_name(self, name: str) -> str:
        return self.words(f"strategy.{name}")

    def variant_name(self, name: str) -> str:
        return variant_name(name, self.words)

    def title_for(self, title: str, variant: str) -> str:
        return self.words("of_variant", title=title, variant=self.variant_name(variant))

    def of_variant(self, table: Grid, variant: str) -> Grid:
        return replace(table, title=self.title_for(table.title, variant))

    def listed(self, names: Sequence[str], most: int = 12) -> str:
        return self.words.say(first_few(names, most))

    def notes(self, keys: str | None) -> str:
        return " ".join(self.words.label(key, key) for key in (keys or "").split())

    def note_of(self, variant: dict[str, Any]) -> str:
        return variant_note(variant["note_keys"], variant["note_subjects"], self.words.language)
