"""The power that a route takes, found by driving it once on batteries that never limit it."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from vmm_core.model.signals import TICK_S, Array, PlantStatus, Signal
from vmm_core.model.vehicle.assemble import build_vehicle
from vmm_core.model.vehicle.electric import MAX_STRINGS, Battery, load_cell
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.simulation.runner import Run, simulate
from vmm_core.simulation.scenario import MAX_DURATION_S
from vmm_core.simulation.setup import Setup
from vmm_core.simulation.world.referee import FAILURES
from vmm_core.support.errors import InputError, RunError
from vmm_core.support.progress import progress

USUAL_CELL = "nmc-power"
_TICKS_PER_STEP = 10
STEP_S = _TICKS_PER_STEP * TICK_S


def drive_route(setup: Setup, strings: dict[int, Battery]) -> tuple[Run, Array, NDArray[np.bool_]]:
    """The run; and for each step and unit, the motors' power and whether the line was there."""
    scenario = setup.scenario
    if not (scenario.start.speed_kmh or scenario.pilot or scenario.driver or scenario.route or scenario.trace):
        raise InputError(f"In {setup.name} the truck never moves. Give it a start.speed_kmh, a pilot or a driver.")
    if "duration_s" not in scenario.model_fields_set and not scenario.road.is_open_plain:
        scenario = scenario.model_copy(update={"duration_s": MAX_DURATION_S})
    endless = replace(
        setup,
        scenario=scenario,
        vehicle=_with_endless_batteries(setup.vehicle, strings),
        plant_vehicle=_with_endless_batteries(setup.plant_vehicle, strings),
        # They would have to be prepared for this new vehicle, and do nothing on a route that is driven with care.
        controller=setup.controller.model_copy(update={"soe_lookup": None, "jackknife_predictor": None}),
    )
    with progress("Driving the route", 100) as advance:
        shown = 0

        def listen(topic: str, signal: Signal) -> None:
            nonlocal shown
            if isinstance(signal, PlantStatus):
                done = signal.tick * TICK_S / scenario.duration_s, signal.distance_m / (setup.road.length_m or math.inf)
                if int(100 * max(done)) > shown:
                    shown += 1
                    advance(1)

        run = simulate(endless, listen)
    trace = run.trace
    if trace.outcome in FAILURES:
        raise RunError(f"The route ended in {trace.outcome} after {run.summary['duration_s']:.1f} s.", run.summary)
    starts = np.arange(0, len(trace), _TICKS_PER_STEP)
    power_w = np.add.reduceat(trace.per_unit("motor_power_w"), starts) / np.diff(starts, append=len(trace))[:, None]
    wired = np.array([setup.road.has_wire(at_m, at_m) for at_m in trace["distance_m"][starts].tolist()])
    return run, power_w, (trace.per_unit("pantograph_height")[starts] == 1) & wired[:, None]


def _with_endless_batteries(vehicle: Vehicle, strings: dict[int, Battery]) -> Vehicle:
    units, cell = list(vehicle.file.units), load_cell(USUAL_CELL)
    for index, string in strings.items():
        series = max(round((string.series or 1) * (string.cell or cell).nominal_voltage_v / cell.nominal_voltage_v), 1)
        endless = Battery(cell=cell, series=series, parallel=MAX_STRINGS, state_of_charge=0.7, max_state_of_charge=1)
        units[index] = units[index].model_copy(update={"battery": endless})
    return build_vehicle(vehicle.file.model_copy(update={"units": tuple(units)}), vehicle.measured_tyres)
