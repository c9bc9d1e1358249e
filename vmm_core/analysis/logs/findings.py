"""What a log holds, and what was wrong with it. Readers note it here and go on."""

import logging
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from vmm_core.support.errors import InputError

MAX_HOLDINGS = 5000
DAMAGED_LINES, DAMAGED_RECORDS, UNKNOWN_TYPE = "damaged lines", "damaged records", "messages of unknown type"
SPIKES, STRAY = "impossible values", "samples far in time from all others"


@dataclass
class Holding:
    """A column, a topic or a CAN identifier."""

    kind: str  # Its unit, its message type or its parameter group.
    count: int = 0
    used: bool = False
    fields: tuple[str, ...] = ()  # Of a topic: those that hold a number.


@dataclass
class Findings:
    format: str = ""
    holdings: dict[str, Holding] = field(default_factory=dict)
    skipped: Counter[str] = field(default_factory=Counter)  # By cause.
    first_skipped: dict[str, str] = field(default_factory=dict)
    unsorted: int = 0
    repeated: int = 0
    gaps: int = 0  # Of the signal that has most.
    notes: list[str] = field(default_factory=list)

    def hold(self, name: str, kind: str) -> Holding:
        holding = self.holdings.get(name) or Holding(kind)
        if len(self.holdings) < MAX_HOLDINGS:
            self.holdings[name] = holding
        return holding

    def skip(self, cause: str, where: str, count: int = 1) -> None:
        self.skipped[cause] += count
        self.first_skipped.setdefault(cause, where)

    def damaged_line(self, line: int, problem: str) -> None:
        self.skip(DAMAGED_LINES, f"line {line}: {problem}")

    def refuse_if_mostly_damaged(self, path: Path, sound_lines: int) -> None:
        if self.skipped[DAMAGED_LINES] > sound_lines:
            raise InputError(f"{path}: most lines cannot be read. The first is {self.first_skipped[DAMAGED_LINES]}.")

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def cut_off(self) -> None:
        self.note("The recording is cut off, as by a power loss. All that it holds was read.")

    def warnings(self) -> list[str]:
        told = [f"Skipped {cause}: {n:,}. The first: {self.first_skipped[cause]}." for cause, n in self.skipped.items()]
        if self.unsorted:
            told.append(f"Stamps out of order: {self.unsorted:,}. The samples were sorted.")
        if self.repeated:
            told.append(f"Repeated stamps: {self.repeated:,}. The last value of each counts.")
        return self.notes + told

    def log(self, path: Path) -> None:
        for text in self.warnings():
            logging.getLogger("vmm").warning("%s: %s", path, text)
