"""Put stamped records in the order of time, however many there are. They wait in a temporary database on disk."""

import math
import sqlite3
from collections.abc import Iterator
from itertools import count

BLOCK_ROWS = 2048
LONG_GAP_S = 5.0
_STEP_BACK_S = 1.0
_LEAST_RUN = 20
_TABLES = count()


def temporary_database() -> sqlite3.Connection:
    """Its file is in $TMPDIR and has no name, so it goes with the process."""
    database = sqlite3.connect("", check_same_thread=False)
    database.execute("PRAGMA journal_mode = OFF")
    return database


class Spool:
    """Stamps that are merely out of order are sorted. But a steady run over times that an earlier run has covered
    means that the clock was set back: it starts a new epoch, which is not mixed with the last."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database, self._table = database, f"spool{next(_TABLES)}"
        database.execute(f"CREATE TABLE {self._table} (time REAL, record BLOB)")
        self._waiting: list[tuple[float, bytes]] = []
        self._epoch_rows = [0]
        self._covered: list[tuple[float, float]] = []
        self._run_row, self._run_from_s, self._last_s = 0, math.inf, -math.inf
        self.rows = self.unsorted = 0

    def add(self, time_s: float, record: bytes) -> None:
        if not 0 <= (step_s := time_s - self._last_s) <= LONG_GAP_S:
            self.unsorted += step_s < 0
            if not -_STEP_BACK_S < step_s < 0:
                self._end_run()
                self._run_from_s = time_s
        self._last_s = time_s
        self._waiting.append((time_s, record))
        self.rows += 1
        if len(self._waiting) == BLOCK_ROWS:
            self._store()

    def finish(self) -> int:
        """The number of epochs."""
        self._store()
        self._end_run()
        self.unsorted -= len(self._epoch_rows) - 1
        return len(self._epoch_rows)

    def blocks(self, epoch: int) -> Iterator[list[tuple[float, bytes]]]:
        """Records of equal time keep their order."""
        if epoch < len(self._epoch_rows):
            order = "time, rowid" if self.unsorted else "rowid"
            query = f"SELECT time, record FROM {self._table} WHERE rowid > ? AND rowid <= ? ORDER BY {order}"
            cursor = self._database.execute(query, [*self._epoch_rows, self.rows][epoch : epoch + 2])
            while block := cursor.fetchmany(BLOCK_ROWS):
                yield block

    def _store(self) -> None:
        self._database.executemany(f"INSERT INTO {self._table} VALUES (?, ?)", self._waiting)
        self._waiting.clear()

    def _end_run(self) -> None:
        from_s, to_s = self._run_from_s, self._last_s
        if self.rows - self._run_row >= _LEAST_RUN and to_s > from_s:
            if self.unsorted and any(min(to_s, b) - max(from_s, a) > _STEP_BACK_S for a, b in self._covered):
                self._epoch_rows.append(self._run_row)
                self._covered.clear()
            self._covered.append((from_s, to_s))
        self._run_row = self.rows
