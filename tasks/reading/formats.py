"""Which files are input at all, and how large one may be. Light enough for listing a folder."""

import re

MAX_FILE_BYTES = 100 * 2**20
MAX_UNPACKED_BYTES = 500 * 2**20
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 30_000_000
# Of a sheet's rectangle, from A1 to its last filled row and column.
MAX_EMPTY_CELLS = 5_000_000

# The content decides how a file is read, since a CSV is often named .xls.
SUFFIXES = (
    *("", ".csv", ".tsv", ".tab", ".txt", ".dat"),
    *(".xlsx", ".xlsm", ".xls", ".ods", ".htm", ".html", ".mht", ".mhtml", ".xml"),
)

ZIP = b"PK\x03\x04"
COMPOUND = b"\xd0\xcf\x11\xe0"
MARKUP = re.compile(r"(?:\xef\xbb\xbf)?\s*(?:<[?!a-z]|MIME-Version)", re.IGNORECASE)

_LITTER_NAMES = frozenset(
    {"thumbs.db", "ehthumbs.db", "desktop.ini", "__macosx", "$recycle.bin", "icon\r", "@eadir"}
)


def is_workbook_or_page(content: bytes) -> bool:
    is_markup = MARKUP.match(content[:1000].decode("latin-1")) is not None
    return is_markup or content.startswith((ZIP, COMPOUND))


def lines_in(text: bytes) -> int:
    return max(text.count(b"\n"), text.count(b"\r"))


def is_litter(name: str) -> bool:
    """Whether an editor or a file manager left this file or folder. An unknown format is not."""
    lowered = name.lower()
    return (
        lowered.startswith((".", "~$"))
        or lowered.endswith(("~", ":zone.identifier"))
        or (lowered.startswith("~") and lowered.endswith(".tmp"))
        or lowered in _LITTER_NAMES
    )
