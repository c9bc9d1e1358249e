"""Ctrl-C and SIGTERM, held back while stopping at once would spoil a file."""

import signal
from typing import Any

from vmm_core.support.errors import INTERRUPTED, RunError


class Interruption:
    """Within its `with` block either signal raises KeyboardInterrupt, or after `defer()` only sets `caught`."""

    def __init__(self) -> None:
        self.caught = self._deferred = False

    def __enter__(self) -> "Interruption":
        numbers = [signal.SIGINT, signal.SIGTERM]
        if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # As nohup leaves it.
            numbers.append(signal.SIGHUP)
        self._before = {number: signal.signal(number, self._handle) for number in numbers}
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._before.items():
            signal.signal(number, handler)

    def defer(self) -> None:
        self._deferred = True

    def check(self) -> None:
        """Defer from now on, and stop here if a signal has come."""
        self.defer()
        if self.caught:
            raise RunError(INTERRUPTED)

    def _handle(self, *_: Any) -> None:
        self.caught = True
        if not self._deferred:
            raise KeyboardInterrupt
