"""A warning as a scenario: the same speed, turn, friction and driving, in closed loop."""

import json
import math
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from vmm_core.analysis.replay.moments import AFTER_TICKS, Moment
from vmm_core.analysis.replay.setup import ReplaySetup
from vmm_core.model.signals import TICK_S
from vmm_core.support.bundled import bundled
from vmm_core.support.output import write_text
from vmm_core.support.tracing.vocabulary import clamp

_MARK = "# Written by vmm replay, which writes it anew each time. Edit a copy.\n"
_VEHICLE, _CONTROLLER = "warning-vehicle.yaml", "warning-controller.yaml"
_INFERRED = (
    "# The log has no pedal, so force_n is what the tyres gave. In a slide that is less than the driver asked for,\n"
    "# and this scenario is then milder than the drive was. Put in the true demand if you know it.\n"
)
_FORCE_STEP_N, _STEER_STEP_DEG, _EVENT_TICKS = 500, 0.05, 5
_STRAIGHT_M = 5000
_SEGMENT_TICKS, _CURVATURE_STEP_PER_M, _RUN_OUT_M = 20, 5e-4, 500


def scenario_name(number: int) -> str:
    return f"warning-{number}.yaml"


def write_scenarios(folder: Path, setup: ReplaySetup, moments: list[Moment], demand_is_inferred: bool) -> None:
    """Those of an earlier replay are removed. A file of the same name that vmm did not write is left as it is."""
    for path in folder.glob("warning-*.yaml"):
        if path.is_file() and path.read_bytes().startswith(_MARK.encode()):
            path.unlink()
    texts = {}
    if moments:
        vehicle = _reference("vehicles", setup.arguments.vehicle, folder)
        if not vehicle or setup.arguments.set:
            vehicle = _VEHICLE
            texts[_VEHICLE] = json.dumps(setup.vehicle.file.model_dump(mode="json", exclude_unset=True), indent=2)
        controller = _reference("controllers", setup.arguments.controller, folder) or "full"
        if any(each.startswith("controller.") for each in setup.arguments.set):
            controller = _CONTROLLER
            texts[_CONTROLLER] = json.dumps(setup.controller.model_dump(mode="json", exclude_unset=True), indent=2)
        for number, moment in enumerate(moments, start=1):
            texts[scenario_name(number)] = _INFERRED * demand_is_inferred + _scenario(
                moment, setup, vehicle, controller
            )
    for name, text in texts.items():
        if not (folder / name).exists():
            write_text(folder / name, f"{_MARK}{text}\n")


def _reference(kind: str, name: str, folder: Path) -> str:
    if not name or (name in bundled(kind) and not Path(name).is_file()):
        return name
    return os.path.relpath(Path(name).expanduser().resolve(), folder.resolve())


def _scenario(moment: Moment, setup: ReplaySetup, vehicle: str, controller: str) -> str:
    speed_mps, yaw_rate_radps = moment["speed_mps"][0], moment["unit0.yaw_rate_radps"][0]
    friction = clamp(moment["friction"][moment.at], 0.02, 1.5)
    description = (
        f"The warning at {moment.time_s:g} s of {setup.log_name[:200]}, from {moment.at * TICK_S:g} s before it."
    )
    lines = [
        "format: 1",
        f"description: {json.dumps(description)}",
        f"vehicle: {json.dumps(vehicle)}",
        f"controller: {json.dumps(controller)}",
        f"prefer: {setup.prefer}",
        f"duration_s: {(moment.at + AFTER_TICKS) * TICK_S + 5:g}",
        "road:",
        f"  friction: {friction:.2f}   # as the replay had it at the warning",
    ]
    if abs(yaw_rate_radps) * _STRAIGHT_M > abs(speed_mps) > 1:
        lines.append("  segments:   # the turn that it was in, and then where the driver steered")
        lines += [f"    - {segment}" for segment in _segments(moment, setup.vehicle.wheelbase_m[0])]
    lines += [f"start: {{speed_kmh: {clamp(3.6 * speed_mps, -50, 200):.1f}}}", "driver:"]
    forces_n, steers_deg = np.nan_to_num(moment["asked_force_n"]), np.degrees(moment["steer_rad"])
    last_n = last_deg = math.inf
    for row in sorted({0, *range(moment.at % _EVENT_TICKS, len(forces_n), _EVENT_TICKS)}):
        told = []
        if abs(forces_n[row] - last_n) > _FORCE_STEP_N:
            told.append(f"force_n: {(last_n := clamp(forces_n[row], -2e6, 2e6)):.0f}")
        if abs(steers_deg[row] - last_deg) > _STEER_STEP_DEG:
            told.append(f"steer_deg: {(last_deg := clamp(steers_deg[row], -70, 70)):.2f}")
        if told:
            lines.append(f"  - {{at_s: {row * TICK_S:.2f}, {', '.join(told)}}}")
    return "\n".join(lines)


def _segments(moment: Moment, wheelbase_m: float) -> Iterator[str]:
    """The road follows the steering and not the track, which a truck that slides has left."""
    speeds_mps, steers_rad = np.nan_to_num(moment["speed_mps"]), np.nan_to_num(moment["steer_rad"])
    first_per_m = moment["unit0.yaw_rate_radps"][0] / speeds_mps[0]
    steered_per_m = steers_rad / wheelbase_m
    gain = clamp(first_per_m / steered_per_m[0], 0.5, 1.5) if steered_per_m[0] else 1
    curvatures_per_m, lengths_m = [first_per_m], [0.0]
    for row in range(0, len(speeds_mps), _SEGMENT_TICKS):
        rows = slice(row, row + _SEGMENT_TICKS)
        curvature_per_m = first_per_m + gain * (steered_per_m[rows].mean() - steered_per_m[0])
        if row and abs(curvature_per_m - curvatures_per_m[-1]) > _CURVATURE_STEP_PER_M:
            curvatures_per_m.append(curvature_per_m)
            lengths_m.append(0.0)
        lengths_m[-1] += max(np.abs(speeds_mps[rows]).sum() * TICK_S, 0.1)
    lengths_m[-1] += min(_RUN_OUT_M, math.pi / max(abs(curvatures_per_m[-1]), 1e-9))
    for curvature_per_m, length_m in zip(curvatures_per_m, lengths_m, strict=True):
        if abs(curvature_per_m) * _STRAIGHT_M < 1:
            yield f"{{length_m: {length_m:.1f}}}"
        else:
            radius_m, turn_deg = max(1 / abs(curvature_per_m), 3), math.degrees(curvature_per_m * length_m)
            yield f"{{radius_m: {radius_m:.1f}, turn_deg: {turn_deg:.4g}}}"
