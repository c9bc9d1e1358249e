"""A bus where the kernel has no CAN: two pseudo-terminals back to back, for python-can's slcan."""

import os
import select
import threading
import tty
from contextlib import suppress

from vmm_core.onboard.can.signal_map import Bus


def on_channel(bus: Bus, channel: str) -> Bus:
    """`channel` is a name such as can1, or INTERFACE:CHANNEL."""
    interface, colon, name = channel.partition(":")
    if not colon:
        return bus.model_copy(update={"channel": channel})
    # The bit rate is the bus's, whatever the adapter.
    options = {key: value for key, value in bus.options.items() if interface == bus.interface or key == "bitrate"}
    if interface == "slcan" and name.startswith("/dev/pts/"):
        options["sleep_after_open"] = 0  # There is no adapter to wait for.
    return bus.model_copy(update={"interface": interface, "channel": name, "options": options})


class TerminalPair:
    """What is written to one of `channels` is read from the other. As on a bus, one who does not listen loses it."""

    def __init__(self) -> None:
        (self._left, left_end), (self._right, right_end) = os.openpty(), os.openpty()
        self._ends, self._wake = (left_end, right_end), os.pipe()
        for master, end in zip((self._left, self._right), self._ends, strict=True):
            tty.setraw(end)
            os.set_blocking(master, False)
        self.channels = tuple(f"slcan:{os.ttyname(end)}" for end in self._ends)
        self._thread = threading.Thread(target=self._relay, daemon=True)
        self._thread.start()

    def close(self) -> None:
        os.write(self._wake[1], b".")
        self._thread.join()
        for descriptor in (self._left, self._right, *self._ends, *self._wake):
            os.close(descriptor)

    def _relay(self) -> None:
        others, owed = {self._left: self._right, self._right: self._left}, {self._left: b"", self._right: b""}
        while self._wake[0] not in (ready := select.select([*others, self._wake[0]], [], [])[0]):
            for source in ready:
                with suppress(BlockingIOError):
                    owed[source] += os.read(source, 4096)
                    owed[source] = owed[source][os.write(others[source], owed[source]) :]
                # Whole lines are lost, never parts, which could join into a frame that nobody sent.
                first, last = owed[source].find(b"\r"), owed[source].rfind(b"\r")
                owed[source] = (owed[source][: first + 1] + owed[source][last + 1 :])[-4096:]
