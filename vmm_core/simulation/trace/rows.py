"""A growing table of numbers that takes little memory, however long it gets."""

import os
import tempfile
import weakref
from array import array
from collections.abc import Iterator, Sequence
from typing import IO, Any

import numpy as np

from vmm_core.model.signals import Array
from vmm_core.support.errors import RunError

_BLOCK_ROWS = 10_000  # 100 s, so most manoeuvres never leave memory.
_NUMBER_BYTES = 8


class Rows:
    """Each full block of rows goes to a nameless file, column after column, so that one column is quick to read."""

    def __init__(self, width: int) -> None:
        self._width, self._blocks, self._newest = width, 0, array("d")
        self._file: IO[bytes] | None = None

    def __len__(self) -> int:
        return self._blocks * _BLOCK_ROWS + len(self._newest) // max(self._width, 1)

    def extend(self, rows: Array) -> None:
        for start in range(0, len(rows), _BLOCK_ROWS):
            self._newest.frombytes(rows[start : start + _BLOCK_ROWS].tobytes())
            if len(self._newest) >= _BLOCK_ROWS * self._width:
                self._store(self._in_memory()[:_BLOCK_ROWS].T.tobytes())
                self._newest = self._newest[_BLOCK_ROWS * self._width :]

    def columns(self, places: Sequence[int]) -> Array:
        """Rows by these columns."""
        values = np.empty((len(self), len(places)))
        for block in range(self._blocks):
            for index, place in enumerate(places):
                values[block * _BLOCK_ROWS :, index][:_BLOCK_ROWS] = self._stored(block, place, 1)[:, 0]
        values[self._blocks * _BLOCK_ROWS :] = self._in_memory()[:, list(places)]
        return values

    def blocks(self) -> Iterator[Array]:
        """All rows in order, some thousands at a time."""
        for block in range(self._blocks):
            yield self._stored(block, 0, self._width)
        yield self._in_memory().copy()

    def _in_memory(self) -> Array:
        return np.frombuffer(self._newest).reshape(len(self._newest) // max(self._width, 1), self._width)

    def _store(self, block: bytes) -> None:
        try:
            if not self._file:
                self._file = tempfile.TemporaryFile()  # noqa: SIM115 (It lasts as long as the rows do.)
                weakref.finalize(self, self._file.close)
            self._file.write(block)
            self._file.flush()
        except OSError as error:
            raise RunError(f"The trace cannot be kept in {tempfile.gettempdir()}: {error.strerror}.") from None
        self._blocks += 1

    def _stored(self, block: int, first: int, count: int) -> Array:
        assert self._file
        column_bytes = _BLOCK_ROWS * _NUMBER_BYTES
        data = os.pread(self._file.fileno(), count * column_bytes, (block * self._width + first) * column_bytes)
        return np.frombuffer(data).reshape(count, _BLOCK_ROWS).T

    def __reduce__(self) -> tuple[Any, ...]:
        """No file can go to another process."""
        return Rows, (self._width,), list(self.blocks())

    def __setstate__(self, blocks: Sequence[Array]) -> None:
        for block in blocks:
            self.extend(block)
