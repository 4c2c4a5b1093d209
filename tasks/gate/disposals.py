"""Lists of disposals, which stand beside a unit's report and do not replace it."""

from collections.abc import Mapping, Sequence

from tasks.grouping import grouped
from warehouse import intake
from warehouse.connection import Warehouse
from warehouse.intake import FileState, Report


def lists_of_disposals(
    warehouse: Warehouse, files: Mapping[int, FileState], reports: Sequence[Report]
) -> set[Report]:
    """The reports without a held item, where another file has their unit and year too.

    A report that was saved over with every item written off is a correction, and no such list.
    """
    by_subject = grouped(reports, lambda report: report.subject).values()
    by_path = (grouped(alike, lambda report: files[report.file_id].path) for alike in by_subject)
    lineages = [versions for paths in by_path if len(paths) > 1 for versions in paths.values()]
    gone = intake.without_held_items(warehouse, [one for each in lineages for one in each])
    return {one for versions in lineages if gone.issuperset(versions) for one in versions}
