"""`vmm replay --out --no-bag` on a candump log of 500 frames a second, and on one ten times as long.

The shorter has $VMM_BENCH_LOG_MINUTES minutes, or else 1. With 60, the longer has ten hours.
"""

import math
import struct
from collections.abc import Iterator
from pathlib import Path

from vmm_core.evidence.bench import Comparison
from vmm_core.evidence.bench.long_log import VEHICLE, short_and_long
from vmm_core.model.signals import TICK_S
from vmm_core.model.vehicle.assemble import load_vehicle

_LAP_TICKS = 6000
_STEERING_RATIO = 20
_START_S = 1_700_000_000


def measure() -> Comparison:
    return short_and_long(write_frames, "of CAN, with a report and a trace", "--no-bag")


def write_frames(path: Path, duration_s: float) -> None:
    """Gentle bends at a changing speed, which repeat each minute."""
    wheelbase_m = load_vehicle(VEHICLE).wheelbase_m[0]
    lap = [[f"{id_:08X}#{data.hex()}" for id_, data in _frames(tick, wheelbase_m)] for tick in range(_LAP_TICKS)]
    with path.open("w", encoding="utf-8") as file:
        for tick in range(round(duration_s / TICK_S) + 1):
            file.writelines(f"({_START_S + tick * TICK_S:.6f}) can0 {frame}\n" for frame in lap[tick % _LAP_TICKS])


def _frames(tick: int, wheelbase_m: float) -> Iterator[tuple[int, bytes]]:
    """Scaled as in SAE J1939-71. Half of them are proprietary, and of no use to vmm."""
    phase = 2 * math.pi * tick / _LAP_TICKS
    speed_mps, curvature_per_m = 18 + 4 * math.sin(phase), 0.002 * math.sin(2 * phase)
    steering = round(1024 * (31.374 + _STEERING_RATIO * wheelbase_m * curvature_per_m))
    yaw_rate = round(8192 * (3.92 + speed_mps * curvature_per_m))
    lateral = round(2048 * (15.687 + speed_mps**2 * curvature_per_m))
    longitudinal = round(10 * (12.5 + 4 * math.cos(phase) * 2 * math.pi / (_LAP_TICKS * TICK_S)))
    speed = round(256 * 3.6 * speed_mps)
    yield 0x18F0090B, struct.pack("<HBHHB", steering, 0xE0, yaw_rate, lateral, longitudinal)  # VDC2.
    yield 0x0CF00400, struct.pack("<BBBH3s", 0xF0, 150, 150, 8 * 1200, b"\xff" * 3)  # EEC1.
    if tick % 2:
        yield from ((0x18FF0021 | group << 8, bytes(8)) for group in range(5))
    if tick % 5 == 0:
        yield 0x0CF00300, b"\xff\x32" + b"\xff" * 6  # EEC2.
    if tick % 10 == 0:
        yield 0x18FEF100, struct.pack("<BH5s", 0xFF, speed, b"\xcf" + b"\xff" * 4)  # CCVS.
        yield 0x18FEBF0B, struct.pack("<H6B", speed, *[125] * 6)  # EBC2.
        yield 0x18F0010B, b"\x00\x00" + b"\xff" * 6  # EBC1.
