"""Other settings side by side, with no plan put on record."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flows.api.workspace import StrPath, Workspace, optional_path, paths
from flows.runner import OnProgress, ShouldCancel
from krplan.messages import Message
from tasks.texts.answer import Answer

if TYPE_CHECKING:
    import pandas as pd

    from schemas.whatif import Comparison

# By name, the settings that each changes, nested as in krplan.toml. Or the files that hold them.
Scenarios = Mapping[str, Mapping[Any, Any]] | StrPath | Iterable[StrPath]


@dataclass(frozen=True)
class Tried(Answer):
    """`caveats` name what the data lacks: `waived` errors, or units that are `left_out`."""

    comparison: "Comparison" = field(repr=False)
    caveats: Sequence[str]

    def table(self, name: str = "whatif") -> "pd.DataFrame":
        """The rows of whatif.csv."""
        from flows.frames import frame_named
        from schemas.whatif import WhatIfs

        return frame_named(name, {"whatif": WhatIfs.to_arrow(self.comparison.table)})


def whatif(
    project: Workspace,
    scenarios: Scenarios,
    year: int | None = None,
    out: StrPath | None = None,
    *,
    progress: OnProgress | None = None,
    cancel: ShouldCancel | None = None,
) -> Tried:
    """Compare the project as it stands with each scenario.

    It writes nothing, unless `out` names a folder for whatif.csv and whatif.html.
    """
    from flows.session import Request
    from flows.summary import whatif_blocks
    from flows.whatif import what_ifs
    from schemas.settings import SETTINGS_FILE
    from tasks.budget.scenarios import given_scenarios, read_scenarios
    from tasks.project.faults import plain_disk_errors
    from tasks.project.files import given_file

    request, inputs = Request(project.folder, year, optional_path(out)), project.inputs()
    own = next((each.content for each in inputs.sources if each.name == SETTINGS_FILE), b"")
    if isinstance(scenarios, Mapping):
        tried = given_scenarios(own, scenarios)
    else:
        tried = read_scenarios(own, [given_file(file) for file in paths(scenarios)])
    with plain_disk_errors():
        comparison, caveats = what_ifs(project, inputs, tried, year, progress, cancel)
        blocks = list(whatif_blocks(comparison, caveats))
        if request.out:
            _write(comparison, caveats, request.out)
            blocks.append(Message("summary.whatif_in", folder=request.out))
    return Tried(comparison, caveats, blocks=blocks)


def _write(comparison: "Comparison", caveats: Sequence[str], folder: Path) -> None:
    from schemas.whatif import WhatIfs
    from tasks.documents.page.whatif import write_whatif_page
    from tasks.project.folders import staged
    from tasks.texts.csv_text import write_tables

    with staged(folder) as draft:
        write_tables(draft, {"whatif": WhatIfs.to_arrow(comparison.table)})
        write_whatif_page(comparison, caveats, datetime.now(UTC), draft / "whatif.html")
