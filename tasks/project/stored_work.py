"""Results that one run keeps on the disk, so that a later one need not compute them again.

A result is used again only if the code and all that it was computed from are the same. The files
are no part of the record: they may be lost or damaged at any time, which only costs time.
"""

import pickle
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields, is_dataclass
from enum import Enum
from hashlib import sha256
from io import BytesIO
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa
from pydantic import BaseModel

from krplan.batches import Batch, Mapper, Result, in_turn
from tasks.project.files import ProjectFolder
from tasks.project.versions import versions

_DIGEST_BYTES, _CHECKSUM_BYTES = 32, 4


@dataclass(frozen=True)
class StoredWork:
    """The results in `folder`. Without one, everything is computed and nothing kept."""

    folder: Path | None = None
    read_only: bool = False

    @classmethod
    def of(cls, project: ProjectFolder, *, read_only: bool = False) -> Self:
        return cls(project.scratch / "stored", read_only)

    def result(self, name: str, inputs: object, work: Callable[[], Result]) -> Result:
        """As `map`, for one piece of work that is done in this process."""
        [result] = self.map(in_turn, name, lambda _: work(), {name: inputs}, lambda given: given)
        return result

    def map(
        self,
        mapper: Mapper,
        label: str,
        work: Callable[[Batch], Result],
        batches: Mapping[str, Batch],
        inputs_of: Callable[[Batch], object],
    ) -> Iterator[Result]:
        """`work` for each of `batches` in order. Only those without a stored result go to `mapper`.

        `inputs_of` must give all that `work` reads of a batch. A result replaces the one stored
        under its batch's name, so the folder does not grow with the number of runs. It can be read
        back if it is made of arrays, DataFrames, plain values and krplan's own data classes.
        """
        if self.folder is None:
            yield from mapper(label, work, list(batches.values()))
            return
        files = {
            name: _File(self.folder / name, digest((versions(), inputs_of(batch))))
            for name, batch in batches.items()
        }
        missing = [name for name, file in files.items() if not file.is_current()]
        computed = iter(mapper(label, work, [batches[name] for name in missing]) if missing else ())
        for name, file in files.items():
            result = None if name in missing else file.read()
            if result is None:
                result = next(computed) if name in missing else work(batches[name])
                if not self.read_only:
                    file.write(result)
            yield result


def digest(value: object) -> bytes:
    """Of what `value` holds, at any depth. A dataclass's `compare=False` fields do not count."""
    hasher = sha256()
    for piece in _pieces(value):
        hasher.update(piece)
    return hasher.digest()


def _pieces(value: object) -> Iterator[bytes | memoryview]:
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield f"{value.dtype.str}{value.shape}".encode()
        yield np.ascontiguousarray(value).reshape(-1).view(np.uint8).data
        return
    if is_dataclass(value):
        parts: Any = [getattr(value, each.name) for each in fields(value) if each.compare]
    elif isinstance(value, Mapping | BaseModel):
        parts = dict(value).items()
    elif isinstance(value, list | tuple):
        parts = value
    else:
        yield pickle.dumps(value)
        return
    yield f"{type(value).__name__}[{len(parts)}]".encode()
    for part in parts:
        yield from _pieces(part)


@dataclass(frozen=True)
class _File:
    """The digest of the inputs, then a checksum of the pickled result, then that result."""

    path: Path
    inputs_digest: bytes

    def is_current(self) -> bool:
        with suppress(OSError), self.path.open("rb") as file:
            return file.read(_DIGEST_BYTES) == self.inputs_digest
        return False

    def read(self) -> Any:
        """None if it is damaged."""
        with suppress(OSError, pickle.UnpicklingError), self.path.open("rb") as file:
            head, pickled = file.read(_DIGEST_BYTES + _CHECKSUM_BYTES), file.read()
            if head == self._head(pickled):
                return _DataUnpickler(BytesIO(pickled)).load()
        return None

    def write(self, result: object) -> None:
        _DataPickler(written := BytesIO(), pickle.HIGHEST_PROTOCOL).dump(result)
        pickled = written.getbuffer()
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("wb") as file:
                file.writelines([self._head(pickled), pickled])
        except OSError:  # what room the disk has left is for the run itself
            with suppress(OSError):
                self.path.unlink()

    def _head(self, pickled: bytes | memoryview) -> bytes:
        return self.inputs_digest + zlib.crc32(pickled).to_bytes(_CHECKSUM_BYTES)


class _DataPickler(pickle.Pickler):
    """A DataFrame goes in Arrow's format, which is data alone."""

    def reducer_override(self, value: object) -> Any:
        if not isinstance(value, pd.DataFrame):
            return NotImplemented
        table, sink = pa.Table.from_pandas(value), pa.BufferOutputStream()
        with pa.ipc.new_stream(sink, table.schema) as stream:
            stream.write_table(table)
        return _frame, (sink.getvalue().to_pybytes(),)


def _frame(arrow: bytes) -> pd.DataFrame:
    return pa.ipc.open_stream(arrow).read_pandas().copy()


class _DataUnpickler(pickle.Unpickler):
    """Builds data and calls nothing else, since a project's folder may have come from anywhere."""

    _PLAIN = frozenset(
        {
            (__name__, "_frame"),
            ("builtins", "range"),
            ("builtins", "slice"),
            ("numpy", "dtype"),
            ("numpy", "ndarray"),
            ("numpy._core.multiarray", "_reconstruct"),
            ("numpy._core.multiarray", "scalar"),
            ("numpy._core.numeric", "_frombuffer"),
        }
    )

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) in self._PLAIN:
            return super().find_class(module, name)
        if module.partition(".")[0] in ("krplan", "schemas", "tasks") and "." not in name:
            with suppress(ImportError, AttributeError):
                found = super().find_class(module, name)
                is_own_class = isinstance(found, type) and found.__module__ == module
                if is_own_class and (is_dataclass(found) or issubclass(found, tuple | Enum)):
                    return found
        raise pickle.UnpicklingError(f"{module}.{name} is not plain data")
