"""A python-can bus that, once open, never raises and never waits to send."""

import logging
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import can

from vmm_core.onboard.can.frames import Frame
from vmm_core.onboard.can.signal_map import Bus
from vmm_core.onboard.can.slcan import Slcan
from vmm_core.support.errors import InputError

MOST_FRAMES = 100  # In one call, so that a flood leaves time for the tick.
_REOPEN_S = 0.5


def to_message(frame: Frame) -> can.Message:
    _, identifier, extended, data = frame
    return can.Message(arbitration_id=identifier, is_extended_id=extended, data=data, is_fd=len(data) > 8)


class Port:
    """Frames are stamped with time.monotonic(). An adapter that fails or is unplugged is opened again."""

    def __init__(self, bus: Bus, listen_only: bool = False) -> None:
        self._settings, self._listen_only = bus, listen_only
        self.errors = 0  # Error frames, lines that are no frame, and failures of the adapter.
        self.on_frames: Callable[[list[Frame], bool], None] | None = None  # With whether they were sent.
        self._reopen_s = 0.0
        # SocketCAN marks the frames of every local program as sent. Other interfaces mark only our own so.
        self._hears_sent = bus.interface == "socketcan"
        logging.getLogger("can").setLevel(logging.ERROR)
        try:
            self._bus: Any = self._open()
        except can.CanInitializationError as error:
            hint = "Is it up? See `ip link`." if bus.interface == "socketcan" else ""
            raise InputError(
                f"The bus {bus.name}, {bus.interface}:{bus.channel}, cannot be opened: {error}. {hint}".strip()
            ) from None

    def receive(self, timeout_s: float) -> list[Frame]:
        """Those that have come, or else the first to come within this time."""
        frames: list[Frame] = []
        if not self._bus:
            self._reopen(timeout_s)
            return frames
        for attempt in range(MOST_FRAMES):
            try:
                if not self._read(0 if attempt else max(timeout_s, 0), frames):
                    break
            except (can.CanError, OSError):
                self.errors += 1
                self.close()
                break
            except (ValueError, IndexError):
                self.errors += 1
        if frames and self.on_frames:
            self.on_frames(frames, False)
        return frames

    def send(self, frames: Sequence[Frame]) -> bool:
        if self._listen_only or not (bus := self._bus):
            return False
        try:
            if isinstance(bus, Slcan):
                bus.send_all(frames)
            else:
                for frame in frames:
                    bus.send(to_message(frame), 0)
        except (can.CanError, OSError, ValueError):
            return False
        if self.on_frames:
            self.on_frames([frame._replace(time_s=time.monotonic()) for frame in frames], True)
        return True

    def close(self) -> None:
        bus, self._bus = self._bus, None
        if bus:
            with suppress(can.CanError, OSError, ValueError):
                bus.shutdown()

    def _open(self) -> Any:
        settings = self._settings
        options: Any = settings.options
        try:
            if settings.interface == "slcan":
                return Slcan(settings.channel, **options | {"listen_only": self._listen_only})
            if settings.interface == "socketcan":  # The kernel then keeps our own frames from us.
                options = options | {"receive_own_messages": False}
            return can.Bus(settings.channel, settings.interface, ignore_config=True, **options)
        except Exception as error:  # Each interface has its own kinds.
            raise can.CanInitializationError(str(error)) from error

    def _reopen(self, timeout_s: float) -> None:
        if time.monotonic() >= self._reopen_s:
            self._reopen_s = time.monotonic() + _REOPEN_S
            with suppress(can.CanInitializationError):
                self._bus = self._open()
                return
        time.sleep(max(timeout_s, 0))

    def _read(self, timeout_s: float, frames: list[Frame]) -> bool:
        """Whether more may be waiting."""
        if (message := self._bus.recv(timeout_s)) is None:
            return False
        if message.is_error_frame:
            self.errors += 1
        elif (message.is_rx or self._hears_sent) and not message.is_remote_frame:
            # Only the kernel's stamps are known to be of this computer's clock.
            age_s = max(time.time() - message.timestamp, 0) if self._settings.interface == "socketcan" else 0
            frames.append(
                Frame(time.monotonic() - age_s, message.arbitration_id, message.is_extended_id, bytes(message.data))
            )
        return True
