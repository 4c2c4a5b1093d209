"""Zip files of reports. A member counts as a file in a folder of the archive's name."""

import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from io import BytesIO
from unicodedata import normalize
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from krplan.messages import Message
from schemas.source import Source
from tasks.reading.faults import InputError, too_large, unreadable_file
from tasks.reading.files.decoding import decode_names
from tasks.reading.formats import (
    MAX_FILE_BYTES,
    MAX_ROWS,
    MAX_UNPACKED_BYTES,
    is_litter,
    is_workbook_or_page,
    lines_in,
)

MAX_MEMBERS = 20_000
_DEEPEST = 3
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800


def is_archive(name: str) -> bool:
    return name.lower().endswith(".zip")


def is_member(name: str) -> bool:
    return any(map(is_archive, name.split("/")[:-1]))


def unpacked(sources: Iterable[Source]) -> Iterator[Source]:
    """An archive that cannot be read whole stays as it is, and gets a finding like any file."""
    for source in sources:
        files = [source]
        if is_archive(source.name):
            with suppress(InputError):
                files = members(source)
        yield from files


def members(archive: Source) -> list[Source]:
    """By name, with those of the archives inside. The limits hold for all together."""
    if len(archive.content) > MAX_FILE_BYTES:
        raise too_large(Message("reading.archive.too_large", most=MAX_FILE_BYTES // 2**20))
    try:
        found = sorted(_Unpacking().files(archive, depth=1), key=lambda source: source.name)
    except InputError:
        raise
    except (BadZipFile, EOFError, ValueError, OSError, NotImplementedError, zlib.error) as error:
        message = Message("reading.archive.damaged")
        raise unreadable_file(message) from error
    if not found:
        raise unreadable_file(Message("reading.archive.empty"))
    if len({source.name for source in found}) < len(found):
        raise unreadable_file(Message("reading.archive.same_name"))
    return found


class _Unpacking:
    def __init__(self) -> None:
        self._bytes = self._members = 0

    def files(self, source: Source, depth: int) -> Iterator[Source]:
        with ZipFile(BytesIO(source.content)) as archive:
            infos = archive.infolist()
            self._bytes += sum(info.file_size for info in infos)
            self._members += len(infos)
            if self._bytes > MAX_UNPACKED_BYTES or self._members > MAX_MEMBERS or depth > _DEEPEST:
                raise too_large(
                    Message(
                        "reading.archive.holds_too_much",
                        size=MAX_UNPACKED_BYTES // 2**20,
                        files=MAX_MEMBERS,
                        levels=_DEEPEST,
                    )
                )
            for info, name in zip(infos, _names(infos), strict=True):
                parts = [part for part in name.split("/") if part.strip(".")]
                if name.endswith("/") or not parts or any(map(is_litter, parts)):
                    continue
                member = Source("/".join([source.name, *parts]), _content(archive, info))
                yield from self.files(member, depth + 1) if is_archive(name) else [member]


def _content(archive: ZipFile, info: ZipInfo) -> bytes:
    if info.flag_bits & _ENCRYPTED:
        raise unreadable_file(Message("reading.archive.password"))
    if info.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        raise unreadable_file(Message("reading.archive.method"))
    with archive.open(info) as file:
        content = file.read(MAX_FILE_BYTES + 1)
    # Of a text past the limit of rows, only enough is kept to refuse it.
    is_text = not is_workbook_or_page(content)
    while is_text and lines_in(half := content[: len(content) // 2]) > MAX_ROWS:
        content = half
    return content


def _names(infos: Sequence[ZipInfo]) -> list[str]:
    """Windows writes names in its own code page, which zipfile takes for cp437.

    macOS stores "й" as two characters, and nobody types it so.
    """
    coded = {}
    for info in infos:
        if not info.flag_bits & _UTF8_NAME:
            # A name that cp437 lacks came from the archive's own Unicode field.
            with suppress(UnicodeError):
                coded[info] = info.filename.encode("cp437")
    decoded = dict(zip(coded, decode_names(list(coded.values())), strict=True))
    return [normalize("NFC", decoded.get(each, each.filename)).replace("\\", "/") for each in infos]
