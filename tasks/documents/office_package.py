"""An Office file is a zip archive of XML parts."""

from collections.abc import Callable, Iterable, Mapping
from io import BytesIO
from pathlib import Path
from typing import BinaryIO
from zipfile import ZIP_DEFLATED, ZipFile


def copy_package(
    package: BytesIO, file: Path | BinaryIO, rewriters: Mapping[str, Callable[[str], Iterable[str]]]
) -> None:
    """Write `package` to `file`. A part with a rewriter becomes the pieces that it makes of it."""
    with ZipFile(package) as source, ZipFile(file, "w", ZIP_DEFLATED, compresslevel=2) as target:
        # A part that has a rewriter and is absent is a KeyError.
        for name in dict.fromkeys([*source.namelist(), *rewriters]):
            content = source.read(name)
            with target.open(name, "w") as part:
                if name in rewriters:
                    part.writelines(piece.encode() for piece in rewriters[name](content.decode()))
                else:
                    part.write(content)
