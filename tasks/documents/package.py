"""An Office file is a zip archive of XML parts."""

from collections.abc import Callable, Iterable, Mapping
from io import BytesIO
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile


def copy_package(
    package: BytesIO, path: Path, rewriters: Mapping[str, Callable[[str], Iterable[str]]]
) -> None:
    """Write `package` to `path`. A part with a rewriter becomes the pieces that it makes of it."""
    with ZipFile(package) as source, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=2) as target:
        # A part that has a rewriter and is absent is a KeyError.
        for name in dict.fromkeys([*source.namelist(), *rewriters]):
            content = source.read(name)
            with target.open(name, "w") as part:
                if name in rewriters:
                    part.writelines(piece.encode() for piece in rewriters[name](content.decode()))
                else:
                    part.write(content)
