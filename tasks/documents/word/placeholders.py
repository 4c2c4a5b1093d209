"""`{{name}}` in a Word file, however Word has cut it into runs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from docx.oxml.ns import qn

from tasks.grouping import grouped
from tasks.texts.wording import printable

# Any braces, so that a placeholder with one missing is noticed.
_BRACES = re.compile(r"(\{+)([^{}]*)(\}*)|(\}\}+)")


@dataclass(frozen=True)
class Placeholder:
    paragraph: Any
    pieces: list[Any]
    match: re.Match[str]

    @property
    def name(self) -> str:
        return (self.match[2] or "").strip()

    @property
    def is_well_formed(self) -> bool:
        return (self.match[1], self.match[3]) == ("{{", "}}")

    @property
    def has_double_brace(self) -> bool:
        return "{{" in self.match[0] or "}}" in self.match[0]

    @property
    def stands_alone(self) -> bool:
        return self.match.string.strip() == self.match[0]

    def replace_with(self, text: str) -> None:
        """The text takes the look of the placeholder's first character."""
        start, end = self.match.span()
        offset = 0
        for piece in self.pieces:
            old = piece.text or ""
            if offset < end and start < offset + len(old):
                new = printable(text) if offset <= start else ""
                piece.text = old[: max(0, start - offset)] + new + old[end - offset :]
                piece.set(qn("xml:space"), "preserve")
            offset += len(old)


def find_placeholders(root: Any) -> Iterator[Placeholder]:
    """In reading order, but within a paragraph from its end: so they can be replaced in turn."""
    # By the nearest paragraph, since a text box puts paragraphs inside a paragraph.
    pieces_of = grouped(root.iter(qn("w:t")), lambda t: next(t.iterancestors(qn("w:p")), root))
    for paragraph, pieces in pieces_of.items():
        matches = list(_BRACES.finditer("".join(piece.text or "" for piece in pieces)))
        for match in reversed(matches):
            yield Placeholder(paragraph, pieces, match)
