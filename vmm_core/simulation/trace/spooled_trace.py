"""A trace that outlasts the process that makes it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from vmm_core.model.signals import Array
from vmm_core.simulation.setup import Setup
from vmm_core.simulation.trace.rows import Rows
from vmm_core.simulation.trace.trace import Trace


class SpooledTrace(Trace):
    """A trace that another process can recover: a line of names, then the rows as float64."""

    def __init__(self, setup: Setup, path: Path) -> None:
        super().__init__(setup)
        self._path = path

    def add(self, newest: Mapping[str, Any]) -> None:
        super().add(newest)
        self._work_out()

    def _keep(self, rows: Array) -> None:
        with self._path.open("ab") as file:
            file.write((b"" if len(self._rows) else ",".join(self.names).encode() + b"\n") + rows.tobytes())
        super()._keep(rows)

    def recover(self) -> None:
        header, newline, rows = (self._path.read_bytes() if self._path.exists() else b"").partition(b"\n")
        if newline:
            self.names = header.decode().split(",")
            self._rows, width = Rows(len(self.names)), len(self.names)
            count = len(rows) // (np.dtype(float).itemsize * width)
            self._rows.extend(np.frombuffer(rows, count=count * width).reshape(count, width))
