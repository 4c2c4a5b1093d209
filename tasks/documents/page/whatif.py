"""whatif.html: scenarios side by side."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from schemas.whatif import Comparison
from tasks.documents.page.html import page, render, tag
from tasks.texts.blocks import Block
from tasks.texts.wording import Wording


def write_whatif_page(
    comparison: Comparison, blocks: Sequence[Block], made_at: datetime, path: Path
) -> None:
    words = Wording.of(comparison.scenarios[0].settings)
    subtitle = words("whatif.subtitle", year=comparison.report_year)
    stamp = words("whatif.stamp", at=words.moment(made_at))
    body = tag("main", render(blocks, words), class_="whatif")
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(page(words, words("whatif.title"), subtitle, stamp, [body]))
