"""Text from a shell or a script, which may have come in another encoding than was expected.

Python holds each byte that it could not decode as a lone surrogate, which no file can take.
"""

import re

from krplan.errors import UsageError
from krplan.messages import Message

_UNDECODED = re.compile("[\ud800-\udfff]")


def require_readable(*texts: str | None) -> None:
    for text in texts:
        if text and _UNDECODED.search(text):
            raise UsageError(Message("typed_text.wrong_encoding", text=escaped(text)))


def escaped(text: str) -> str:
    r"""Each such byte is written out, as in \xcf."""
    return _UNDECODED.sub(lambda found: f"\\x{ord(found[0]) & 0xFF:02x}", text)
