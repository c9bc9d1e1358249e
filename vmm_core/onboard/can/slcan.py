"""python-can's slcan, made fit for 100 Hz and for a CANable.

As it comes it reads byte by byte, writes frame by frame, spins for ever on a full line, and listens by a command
that a CANable lacks.
"""

import re
import select
import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from can import Message
from can.exceptions import CanOperationError, error_check
from can.interfaces.slcan import slcanBus
from can.util import dlc2len, len2dlc

from vmm_core.onboard.can.frames import Frame

# That of most trucks today. Left alone, a CANable would run at 125 kbit/s, which no truck does.
DEFAULT_BITRATE = 500_000
_LONGEST_LINE = 200  # A CAN FD frame takes 138 characters.
_READ_BYTES = 4096  # A terminal's buffer.
# An 11-bit or a 29-bit identifier, the length code, and the data, which a time stamp may follow.
_DATA_FRAME = re.compile(rb"(?:[tdb]([0-9A-Fa-f]{3})|[TDBx]([0-9A-Fa-f]{8}))([0-9A-Fa-f])((?:[0-9A-Fa-f]{2})*)")
_DATA_FRAME_LETTERS = b"tdbTDBx"


class Slcan(slcanBus):
    def __init__(self, channel: str, listen_only: bool, **options: Any) -> None:
        self._silent = listen_only
        self._whole_lines: deque[bytes] = deque()
        self._begun_line = b""
        if not {"btr", "timing"} & options.keys():
            options.setdefault("bitrate", DEFAULT_BITRATE)
        options["timeout"] = 0
        super().__init__(channel, **options)
        self.serialPortOrig.write_timeout = 0

    def open(self) -> None:
        """Lawicel's adapters open silently on L, and then refuse M and O. A CANable ignores L, and is silenced by M1.

        It stays so until M0, even when it is closed.
        """
        self._check_room()
        with error_check("Could not write to the serial device"):
            self.serialPortOrig.write(b"L\rM1\rO\r" if self._silent else b"M0\rO\r")

    def close(self) -> None:
        with suppress(CanOperationError):  # An adapter that is unplugged or stalled cannot be told.
            self._check_room()
            super().close()

    def send(self, msg: Message, timeout: float | None = None) -> None:
        self.send_all([Frame(0, msg.arbitration_id, msg.is_extended_id, bytes(msg.data))])

    def send_all(self, frames: Sequence[Frame]) -> None:
        """In one write, since each wakes the adapter and takes a packet of the USB."""
        self._check_room()
        with error_check("Could not write to the serial device"):
            self.serialPortOrig.write("".join(map(_line_of, frames)).encode())

    def recv(self, timeout: float | None = None) -> Message | None:
        """The next data frame. ValueError for a line that begins as one and is none."""
        if not self._whole_lines:
            self._read_lines(timeout)
        while self._whole_lines:
            line = self._whole_lines.popleft()
            if line[0] in _DATA_FRAME_LETTERS:
                return _message_in(line)
        return None

    def _read_lines(self, timeout_s: float | None) -> None:
        with error_check("Could not read from the serial device"):
            if select.select([self], [], [], timeout_s)[0]:
                *lines, begun = re.split(rb"[\r\a]", self._begun_line + self.serialPortOrig.read(_READ_BYTES))
                self._whole_lines.extend(filter(None, lines))
                self._begun_line = begun[:_LONGEST_LINE]

    def _check_room(self) -> None:
        if not select.select([], [self], [], 0)[1]:
            raise CanOperationError("Transmit buffer full")


def _line_of(frame: Frame) -> str:
    _, identifier, extended, data = frame
    letter = "d" if len(data) > 8 else "t"
    head = f"{letter.upper()}{identifier:08X}" if extended else f"{letter}{identifier:03X}"
    return f"{head}{len2dlc(len(data)):X}{data.hex().upper()}\r"


def _message_in(line: bytes) -> Message:
    if found := _DATA_FRAME.match(line):
        short, long, length_code, digits = found.groups()
        is_fd = line[0] in b"dbDB"
        length = dlc2len(int(length_code, 16)) if is_fd else min(int(length_code, 16), 8)
        if len(data := bytes.fromhex(digits.decode())) >= length:
            identifier = int(short or long, 16)
            return Message(time.time(), identifier, is_extended_id=bool(long), data=data[:length], is_fd=is_fd)
    raise ValueError(f"{line!r} is not a frame.")
