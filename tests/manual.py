"""The manual's table of report columns. `python -m tests.manual` writes it into its page."""

import re
from pathlib import Path

from schemas.columns import REPORT_COLUMNS

PAGE = Path(__file__).parents[1] / "docs" / "inputs.md"
_HEADER = "| column | required | meaning | in the template |\n| --- | --- | --- | --- |\n"


def with_column_table(page):
    rows = "".join(
        f"| `{name}` |{' yes' if column.required else ''} | {column.meaning} "
        f"| {'; '.join(column.label.values())} |\n"
        for name, column in REPORT_COLUMNS.items()
    )
    before, after = page.split(_HEADER)
    return before + _HEADER + rows + re.sub(r"\A(\|.*\n)*", "", after)


if __name__ == "__main__":
    PAGE.write_text(with_column_table(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
