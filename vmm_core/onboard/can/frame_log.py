"""Frames to a candump log, which `vmm replay` reads. A slow or full disk loses frames, and holds nothing up."""

import logging
import queue
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import can

from vmm_core.onboard.can.frames import Frame
from vmm_core.onboard.can.port import to_message
from vmm_core.support.errors import InputError


class FrameLog:
    def __init__(self, path: Path, channel: str, epoch_s: float = 0.0) -> None:
        """`epoch_s` is added to each frame's time."""
        self._path, self._epoch_s = path, epoch_s
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._writer = can.CanutilsLogWriter(path, channel)
        except OSError as error:
            raise InputError(f"{path} cannot be written: {error.strerror or error}.") from None
        self._queue: queue.Queue[tuple[Iterable[Frame], bool] | None] = queue.Queue(10_000)
        self._thread = threading.Thread(target=self._write, daemon=True)
        self._thread.start()

    def add(self, frames: Iterable[Frame], sent: bool = False) -> None:
        with suppress(queue.Full):
            self._queue.put_nowait((frames, sent))

    def close(self) -> None:
        with suppress(queue.Full):
            self._queue.put(None, timeout=1)
        self._thread.join(5)

    def _write(self) -> None:
        try:
            with self._writer:
                while item := self._queue.get():
                    for frame in item[0]:
                        message = to_message(frame)
                        message.timestamp, message.is_rx = frame.time_s + self._epoch_s, not item[1]
                        self._writer.on_message_received(message)
        except OSError as error:
            logging.getLogger("vmm").warning("%s is no longer written: %s.", self._path, error.strerror or error)
