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
from tasks.texts.blocks import Block, Paragraph

if TYPE_CHECKING:
    import pandas as pd

    from schemas.whatif import Comparison

# By name, the settings that each changes, nested as in krplan.toml. Or the files that hold them.
Scenarios = Mapping[str, Mapping[Any, Any]] | StrPath | Iterable[StrPath]


@dataclass(frozen=True)
class Tried(Answer):
    """`caveats` are those that a plan would carry. `warnings` name changes that have no effect."""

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
    from flows.whatif import what_ifs
    from schemas.settings import SETTINGS_FILE
    from tasks.budget.scenario_checks import idle_changes
    from tasks.budget.scenarios import given_scenarios, read_scenarios
    from tasks.documents.content.whatif import whatif_blocks
    from tasks.project.faults import plain_disk_errors
    from tasks.project.files import given_file

    request, inputs = Request(project.folder, year, optional_path(out)), project.inputs()
    own = next((each.content for each in inputs.sources if each.name == SETTINGS_FILE), b"")
    if isinstance(scenarios, Mapping):
        tried = given_scenarios(own, scenarios)
    else:
        tried = read_scenarios(own, [given_file(file) for file in paths(scenarios)])
    with plain_disk_errors():
        comparison, footing = what_ifs(project, inputs, tried, year, progress, cancel)
        blocks = whatif_blocks(comparison, footing)
        warnings = idle_changes(comparison, footing.fleet)
        if request.out:
            _write(comparison, [*(Paragraph(w, "alert") for w in warnings), *blocks], request.out)
            blocks.append(Message("summary.whatif_in", folder=request.out))
    caveats = [each.text for each in blocks if isinstance(each, Paragraph) and each.tone == "alert"]
    return Tried(comparison, caveats, blocks=blocks, warnings=warnings)


def _write(comparison: "Comparison", blocks: Sequence[Block], folder: Path) -> None:
    from schemas.whatif import WhatIfs
    from tasks.documents.page.whatif import write_whatif_page
    from tasks.project.folders import staged
    from tasks.texts.csv_text import write_tables

    with staged(folder) as draft:
        write_tables(draft, {"whatif": WhatIfs.to_arrow(comparison.table)})
        write_whatif_page(comparison, blocks, datetime.now(UTC), draft / "whatif.html")
