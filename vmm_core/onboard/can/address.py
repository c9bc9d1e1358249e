"""The J1939 address claim, for one fixed address: a truck takes requests only from addresses that it knows."""

import math

from vmm_core.onboard.can.frames import EVERYONE, NO_ADDRESS, Frame, parameter_group

REQUEST, CLAIM = 0xEA00, 0xEE00
WAIT_S = 0.25  # It listens for this long before it claims, and waits as long for an objection after.
_FORGET_S = 5.0  # An address that another unit has used, but not claimed, is free after this much silence.


def request_for(group: int, source: int, time_s: float) -> Frame:
    return Frame(time_s, _identifier(REQUEST, source), True, group.to_bytes(3, "little"))


def requested_group(frame: Frame) -> int | None:
    is_request = frame.extended and parameter_group(frame.identifier) == REQUEST and len(frame.data) >= 3
    return int.from_bytes(frame.data[:3], "little") if is_request else None


class AddressClaim:
    """It listens before it claims, so that it never pushes one of the truck's own units off the bus."""

    def __init__(self, address: int, name: int) -> None:
        self.address, self._name = address, name
        self._claim_at_s = math.inf  # Until the bus is heard.
        self._claimed_s = math.inf
        self._owes_answer = self._beaten = self.taken = False

    def is_ours(self, now_s: float) -> bool:
        return now_s >= self._claimed_s + WAIT_S

    def hear(self, frame: Frame) -> None:
        if self._claim_at_s == math.inf:
            self._claim_at_s = frame.time_s + WAIT_S
        if not frame.extended:
            return
        if frame.identifier & 0xFF == self.address:
            is_claim = parameter_group(frame.identifier) == CLAIM and len(frame.data) == 8
            if is_claim and self._claimed_s < math.inf and int.from_bytes(frame.data, "little") > self._name:
                self._owes_answer = True
            else:
                self._claimed_s, self._claim_at_s, self.taken = math.inf, frame.time_s + _FORGET_S, True
                self._beaten |= is_claim
                self._owes_answer = is_claim
        elif frame.identifier >> 8 & 0xFF in (self.address, EVERYONE) and requested_group(frame) == CLAIM:
            self._owes_answer = self._beaten or self._claimed_s < math.inf

    def frames(self, now_s: float) -> list[Frame]:
        """To send now."""
        if self._claimed_s == math.inf and not self._beaten and now_s >= self._claim_at_s:
            self._claimed_s, self._owes_answer, self.taken = now_s, True, False
        if not self._owes_answer:
            return []
        self._owes_answer, source = False, NO_ADDRESS if self._beaten else self.address
        return [Frame(now_s, _identifier(CLAIM, source), True, self._name.to_bytes(8, "little"))]

    def not_sent(self) -> None:
        """A claim that nobody heard is none."""
        self._claimed_s = math.inf


def _identifier(group: int, source: int) -> int:
    return 6 << 26 | (group | EVERYONE) << 8 | source
