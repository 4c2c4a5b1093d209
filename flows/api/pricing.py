"""The prices that a plan would use now, beside the invoices."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from flows.api.workspace import Workspace
from tasks.texts.answer import Answer

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa


@dataclass(frozen=True)
class Priced(Answer):
    results: "dict[str, pa.Table]" = field(repr=False)

    def table(self, name: str = "type_prices") -> "pd.DataFrame":
        """The rows of type_prices.csv, item_prices.csv, invoices.csv or offers.csv."""
        from flows.frames import frame_named

        return frame_named(name, self.results)


def prices(project: Workspace, year: int | None = None) -> Priced:
    """Each type's price and where it comes from, with what the invoices say. Nothing is written.

    `year` is the report year to price from: by default, the latest.
    """
    from flows.whatif import trying
    from schemas.results import RESULT_TABLES
    from tasks.documents.content import prices as content
    from tasks.documents.view import Footing
    from tasks.pricing.findings import price_findings
    from tasks.pricing.tables import price_tables
    from tasks.project.faults import plain_disk_errors
    from tasks.texts.wording import Wording

    inputs = project.inputs()
    with plain_disk_errors(), trying(project, inputs, year, None, None) as trials:
        fleet = replace(trials.footing.fleet, settings=inputs.settings)
    tables, footing = price_tables(fleet), Footing(fleet, (), (), Wording.of(inputs.settings))
    types, invoices = tables["type_prices"], tables["invoices"]
    return Priced(
        {name: RESULT_TABLES[name].to_arrow(frame) for name, frame in tables.items()},
        blocks=[" ".join(content.lead(footing, types, invoices)), content.by_type(footing, types)],
        warnings=[finding.message for finding in price_findings(fleet)],
    )
