"""Entries of `input.skip_rows` that leave nothing out, as after a typing slip."""

from collections.abc import Iterable, Iterator

from krplan.messages import Message
from schemas.findings import Finding
from schemas.settings import SETTINGS_FILE, Settings
from tasks.reading.words import header_key, quoted


def unused_skips(found: Iterable[Finding], settings: Settings) -> Iterator[Finding]:
    if not settings.gate.severity("rows_skipped"):
        return
    used = {header_key(each.value or "") for each in found if each.rule == "rows_skipped"}
    for label in settings.input.skip_rows:
        if header_key(label) not in used:
            message = Message("reading.row.none_skipped", label=quoted(label))
            yield from settings.gate.findings(
                "skip_rows_unused", message, file=SETTINGS_FILE, value=label
            )
