"""Which files are input at all, and how large one may be. Light enough to import when listing a folder."""

__all__ = ["MAX_FILE_BYTES", "is_litter"]

MAX_FILE_BYTES = 100 * 2**20

_LITTER_NAMES = frozenset({"thumbs.db", "ehthumbs.db", "desktop.ini", "__macosx", "$recycle.bin", "icon\r", "@eadir"})


def is_litter(name: str) -> bool:
    """Whether a file or folder is left by an editor or a file manager. An unknown format is not litter."""
    lowered = name.lower()
    return (
        lowered.startswith((".", "~$"))
        or lowered.endswith(("~", ":zone.identifier"))
        or (lowered.startswith("~") and lowered.endswith(".tmp"))
        or lowered in _LITTER_NAMES
    )
