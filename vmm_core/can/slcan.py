"""python-can's slcan, made fit for 100 Hz. As it comes it reads byte by byte, and spins for ever on a full line."""

import re
import select
from collections import deque
from contextlib import suppress
from typing import Any

from can.exceptions import CanOperationError, error_check
from can.interfaces.slcan import slcanBus

_LONGEST_LINE = 200


class Slcan(slcanBus):
    def __init__(self, channel: str, **options: Any) -> None:
        self._lines: deque[bytes] = deque()
        self._begun = b""
        options["timeout"] = 0
        super().__init__(channel, **options)

    def close(self) -> None:
        with suppress(CanOperationError):
            super().close()

    def _read(self, timeout: float | None) -> str | None:
        with error_check("Could not read from the serial device"):
            if not self._lines and select.select([self], [], [], timeout)[0]:
                *lines, begun = re.split(rb"[\r\a]", self._begun + self.serialPortOrig.read(4096))
                self._lines.extend(filter(None, lines))
                self._begun = begun[:_LONGEST_LINE]
        return self._lines.popleft().decode("latin-1") + "\r" if self._lines else None

    def _write(self, string: str) -> None:
        if not select.select([], [self], [], 0)[1]:
            raise CanOperationError("Transmit buffer full")
        super()._write(string)
