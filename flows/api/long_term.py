"""Questions about the long term, with no plan put on record."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from flows.api.workspace import Workspace
from flows.runner import OnProgress, ShouldCancel
from tasks.texts.answer import Answer

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa


@dataclass(frozen=True)
class Projected(Answer):
    """`money` is the level yearly amount for each goal that was asked, or None if none is enough.

    `cut` says what a cut has done by the last year. Amounts are at the first year's prices.
    """

    money: dict[str, float | None]
    cut: dict[str, float]
    results: "dict[str, pa.Table]" = field(repr=False)

    def table(self, name: str = "outlook_totals") -> "pd.DataFrame":
        """The rows of NAME.csv. `outlook_totals` also has the variants `tried` and `cut`."""
        from flows.frames import frame_named

        return frame_named(name, self.results)


def outlook(
    project: Workspace,
    years: int | None = None,
    *,
    budget: float | Decimal | None = None,
    share: float | None = None,
    clear_in: int | None = None,
    serviceable: float | None = None,
    cut: float | None = None,
    cut_years: int = 5,
    year: int | None = None,
    progress: OnProgress | None = None,
    cancel: ShouldCancel | None = None,
) -> Projected:
    """The outlook as a plan would give it now, and the money that holds the backlog.

    Args:
        years: Its length, in place of `outlook.years`.
        budget: A level yearly amount to try, at the first year's prices.
        share: Try this many times the proposed money, or `budget`, in every year.
        clear_in: Also find the money that clears the backlog in so many years.
        serviceable: Also find the money that keeps this share of the fleet serviceable.
        cut: Also show what it does to cut that money by this share.
        cut_years: How many years the cut lasts.
        year: The report year to plan from. By default, the latest.
    """
    from flows.whatif import trying
    from schemas.outlook import Asked
    from schemas.results import RESULT_TABLES
    from tasks.documents.content.outlook_answers import answer_blocks
    from tasks.outlook import outlook_of
    from tasks.outlook.answers import answered
    from tasks.project.faults import plain_disk_errors

    inputs = project.inputs()
    given: dict[str, Any] = {"budget": budget, "clear_in": clear_in, "serviceable": serviceable}
    asked = Asked.checked(years=years, share=share, cut=cut, cut_years=cut_years, **given)
    with plain_disk_errors(), trying(project, inputs, year, progress, cancel) as trials:
        trial = trials.plan(asked.applied_to(inputs.settings))
    fleet, prospect = trial.fleet, trial.prospect
    # The prospect is kept beside its tables, so that no other object can take its id.
    _, planned = project.memo.get(
        "outlook", id(prospect), lambda: (prospect, outlook_of(fleet, prospect, trial.forecast))
    )
    tables, effects = answered(fleet, prospect, planned, asked)
    amounts = zip(
        tables.level_money["goal"], tables.level_money["money"].astype(float), strict=True
    )
    return Projected(
        money={goal: cents / 100 if cents >= 0 else None for goal, cents in amounts},
        cut=effects.in_units() if effects else {},
        results={
            name: RESULT_TABLES[name].to_arrow(frame)
            for name, frame in vars(tables).items()
            if name != "course"
        },
        blocks=answer_blocks(fleet, tables, asked, effects),
    )
