"""The folder in which the processes of one run leave word for their starter. It outlasts any of them."""

import json
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from vmm_core.files.output import write_text
from vmm_core.loop.columns import Column
from vmm_core.loop.setup import Setup
from vmm_core.loop.trace import Trace

FOLDER_VARIABLE, STARTER_VARIABLE = "VMM_RUN_NOTES", "VMM_RUN_STARTER"
START_ALLOWANCE_S = 120  # Beyond the patience, while a dozen Pythons start at once.


class RunNotes:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.rows = folder / "rows"

    @classmethod
    def of_this_process(cls) -> "RunNotes | None":
        """None for a node that was started by hand."""
        return cls(Path(os.environ[FOLDER_VARIABLE])) if FOLDER_VARIABLE in os.environ else None

    def break_off(self, reason: str) -> None:
        """The first reason stands: later ones follow from it."""
        with suppress(OSError), (self.folder / "reason").open("x", encoding="utf-8") as file:
            file.write(reason)

    def reason(self) -> str:
        return self._read("reason")

    def beat(self, word: str) -> None:
        """The recorder's sign of life, which the starter sees change."""
        write_text(self.folder / "beat", word)

    def last_beat(self) -> str:
        return self._read("beat")

    def finish(self, summary: Mapping[str, Any], broke_off: str) -> None:
        write_text(self.folder / "result", json.dumps([summary, broke_off]))
        self.rows.unlink(missing_ok=True)

    def result(self) -> tuple[dict[str, Any], str] | None:
        """The summary and why the run broke off, if the recorder lived to tell."""
        return tuple(json.loads(text)) if (text := self._read("result")) else None

    def _read(self, name: str) -> str:
        try:
            return (self.folder / name).read_text(encoding="utf-8")
        except FileNotFoundError:
            return ""


class SpooledTrace(Trace):
    """A trace that another process can recover: a line of names, then the rows as float64."""

    def __init__(self, setup: Setup, path: Path, further: Sequence[Column] = ()) -> None:
        super().__init__(setup, further)
        self._path = path

    def add(self, newest: Mapping[str, Any]) -> None:
        start = len(self._values)
        super().add(newest)
        with self._path.open("ab") as file:
            file.write((b"" if start else ",".join(self.names).encode() + b"\n") + self._values[start:].tobytes())

    def recover(self) -> None:
        header, newline, rows = (self._path.read_bytes() if self._path.exists() else b"").partition(b"\n")
        if newline:
            self.names = header.decode().split(",")
            self._values.frombytes(rows[: len(rows) - len(rows) % (self._values.itemsize * len(self.names))])
