"""The folder in which the processes of one run leave word for their starter. It outlasts any of them."""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from vmm_core.support.output import write_text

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
        """The summary and why the run broke off, if its leader lived to tell."""
        return tuple(json.loads(text)) if (text := self._read("result")) else None

    def _read(self, name: str) -> str:
        try:
            return (self.folder / name).read_text(encoding="utf-8")
        except FileNotFoundError:
            return ""
