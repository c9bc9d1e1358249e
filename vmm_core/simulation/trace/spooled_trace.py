"""A trace that outlasts the process that makes it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from vmm_core.simulation.setup import Setup
from vmm_core.simulation.trace.trace import Trace


class SpooledTrace(Trace):
    """A trace that another process can recover: a line of names, then the rows as float64."""

    def __init__(self, setup: Setup, path: Path) -> None:
        super().__init__(setup)
        self._path = path

    def add(self, newest: Mapping[str, Any]) -> None:
        start = len(self._values)
        super().add(newest)
        with self._path.open("ab") as file:
            file.write((b"" if start else ",".join(self.names).encode() + b"\n") + self._work_out()[start:].tobytes())

    def recover(self) -> None:
        header, newline, rows = (self._path.read_bytes() if self._path.exists() else b"").partition(b"\n")
        if newline:
            self.names = header.decode().split(",")
            self._values.frombytes(rows[: len(rows) - len(rows) % (self._values.itemsize * len(self.names))])
