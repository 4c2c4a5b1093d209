"""Names that a file can have on any system, for files named after what users typed."""

import re
from collections import Counter
from collections.abc import Iterable
from hashlib import sha256
from pathlib import PurePosixPath

_FORBIDDEN = re.compile(r'[<>:"\\|?*\x00-\x1f]|[. ]$')
_DEVICE = re.compile(r"(?:con|prn|aux|nul|(?:com|lpt)[\d¹²³]) *(?:\..*)?", re.IGNORECASE)
# Of the 255 that a name may have, some are left for a hash.
_MOST_BYTES = 230
_MOST_LETTERS = 50


def portable_path(name: str) -> str:
    """`name`, whose parts are divided by "/", changed only where some system would refuse it."""
    return "/".join(map(_portable, name.split("/")))


def with_hash(name: str, digest: str) -> str:
    path = PurePosixPath(name)
    return str(path.with_name(f"{path.stem}-{digest[:8]}{path.suffix}"))


def unit_stems(units: Iterable[str]) -> dict[str, str]:
    """The start of each unit's file name. They are distinct even where case does not count."""
    stems = {unit: re.sub(r"[\W_]+", "-", unit)[:_MOST_LETTERS].strip("-") for unit in units}
    taken = Counter(stem.casefold() for stem in stems.values())
    return {
        unit: stem if stem and taken[stem.casefold()] == 1 else f"{stem}_{_hash(unit)[:8]}"
        for unit, stem in stems.items()
    }


def _portable(part: str) -> str:
    safe = _FORBIDDEN.sub("_", part) or "_"
    safe = f"_{safe}" if _DEVICE.fullmatch(safe) else safe
    if len(safe.encode()) <= _MOST_BYTES:
        return safe
    suffix = PurePosixPath(safe).suffix[:10]
    stem = safe.encode()[: _MOST_BYTES - 50].decode(errors="ignore")
    return f"{stem}-{_hash(part)[:8]}{suffix}"


def _hash(text: str) -> str:
    return sha256(text.encode()).hexdigest()
