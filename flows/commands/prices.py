"""`krplan prices`."""

from flows.options import ProjectArgument, YearOption
from flows.terminal import answer, opened


def prices(project: ProjectArgument, year: YearOption = None) -> None:
    """Show each type's price beside what the invoices say."""
    answer(opened(project).prices(year))
