"""The container of an xls file: a small file system of chained sectors ([MS-CFB])."""

from collections.abc import Iterator, Sequence
from struct import unpack, unpack_from

_LAST_SECTOR = 0xFFFFFFFA
_ENTRY_BYTES = 128
_MINI_SECTOR_BYTES = 64


class CompoundFile:
    def __init__(self, content: bytes) -> None:
        self._content = content
        self._sector_bytes = {9: 512, 12: 4096}[unpack_from("<H", content, 30)[0]]
        directory, _, self._mini_below, self._mini_table = unpack_from("<4I", content, 48)
        self._table = _numbers(b"".join(map(self._sector, self._table_sectors())))
        listing = self._read(directory)
        # The first sector and the size of each stream. The root holds the small ones.
        self._root = unpack_from("<I", listing, 116)[0]
        self.entries: dict[str, tuple[int, int]] = {}
        for at in range(_ENTRY_BYTES, len(listing) - _ENTRY_BYTES + 1, _ENTRY_BYTES):
            name = listing[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0]
            self.entries.setdefault(name, unpack_from("<II", listing, at + 116))

    def stream(self, name: str) -> bytes:
        first, size = self.entries[name]
        if size >= self._mini_below:
            content = self._read(first)
        else:
            small = self._read(self._root)
            chain = _chain(_numbers(self._read(self._mini_table)), first)
            starts = (sector * _MINI_SECTOR_BYTES for sector in chain)
            content = b"".join(small[start : start + _MINI_SECTOR_BYTES] for start in starts)
        if len(content) < size:
            raise ValueError("the stream is cut short")
        return content[:size]

    def _table_sectors(self) -> list[int]:
        most = len(self._content) // self._sector_bytes
        table_sectors, mini_sectors, following, further = unpack_from("<I16xIII", self._content, 44)
        if max(table_sectors, mini_sectors, further) > most:
            raise ValueError("the file has fewer sectors than it counts")
        sectors = list(unpack_from("<109I", self._content, 76))
        while following < _LAST_SECTOR:
            *more, following = _numbers(self._sector(following))
            sectors += more
            if len(sectors) > most + 109 + self._sector_bytes:
                raise ValueError("the list of sectors leads in a circle")
        return [sector for sector in sectors if sector < _LAST_SECTOR]

    def _sector(self, number: int) -> bytes:
        start = (number + 1) * self._sector_bytes
        if start >= len(self._content):
            raise ValueError("the file is cut short")
        return self._content[start : start + self._sector_bytes]

    def _read(self, first: int) -> bytes:
        return b"".join(map(self._sector, _chain(self._table, first)))


def _numbers(content: bytes) -> Sequence[int]:
    return unpack(f"<{len(content) // 4}I", content)


def _chain(table: Sequence[int], sector: int) -> Iterator[int]:
    for _ in range(len(table) + 1):
        if sector >= _LAST_SECTOR:
            return
        yield sector
        sector = table[sector]
    raise ValueError("the chain of sectors leads in a circle")
