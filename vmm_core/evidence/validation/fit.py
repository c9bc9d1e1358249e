"""Perturbed vehicles, fitted to their own noisy logs, and then tried on a drive that the fit has not seen."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from vmm_core.analysis.fit.fit import Log, fit
from vmm_core.analysis.fit.lags import COMMAND, lag_unknowns
from vmm_core.analysis.fit.misfit import rms
from vmm_core.analysis.fit.stretches import Columns
from vmm_core.analysis.fit.unknowns import motion_unknowns
from vmm_core.evidence.validation import Aim, Findings
from vmm_core.model.dynamics.effects import PLANT
from vmm_core.model.dynamics.stepper import Stepper
from vmm_core.model.signals import Array
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.simulation.runner import simulate
from vmm_core.simulation.setup import Setup, load_setup
from vmm_core.support.errors import InputError, Key, spell

VEHICLES = ("electric-tractor-semitrailer", "tractor-e-trailer", "tractor-semitrailer", "nordic", "a-double")
CASES = 10
# Each value is off by up to this many of its spreads: cornering coefficients by 23%, inertias by 27%, masses by 16%.
PERTURBATION = 0.6
_CORNERING = "cornering_coefficient_per_rad"


def run(seed: int, share: float) -> Findings:
    cases = [one_case(VEHICLES[i % len(VEHICLES)], 1000 * seed + i) for i in range(math.ceil(share * CASES))]
    by_kind = defaultdict(list)
    for case in cases:
        for kind, result in case["parameters"]:
            by_kind[kind].append(result)
    rows: list[tuple[Any, ...]] = []
    for kind, results in by_kind.items():
        errors, within = np.array([each for each in results if each] or [(np.nan, np.nan)]).T
        rows.append((kind, len(results), sum(map(bool, results)), np.median(errors), errors.max(), within.mean()))
    header = ("key", "values", "identified", "median error, %", "worst error, %", "share inside the interval")
    ratios = [case["fitted_error_radps"] / case["start_error_radps"] for case in cases]
    names = ("values", "identified", "median_error_percent", "worst_error_percent", "share_inside_interval")
    figures = {row[0]: dict(zip(names, row[1:], strict=True)) for row in rows}
    inside = [result[1] for results in by_kind.values() for result in results if result]
    aims = [
        Aim("True values inside their 95% intervals, %", 100 * float(np.mean(inside)), least=90),
        Aim("Worst error of a cornering coefficient, %", figures[_CORNERING]["worst_error_percent"], most=10),
        Aim("Worst error on an unseen drive, % of the starting file's", 100 * max(ratios), most=50),
    ]
    rows.append(
        ("unseen drive's error, % of the start's", len(cases), None, 100 * np.median(ratios), 100 * max(ratios), None)
    )
    return Findings(header, rows, figures | {"unseen_error_ratios": ratios}, aims)


def one_case(name: str, seed: int) -> dict[str, Any]:
    start = load_vehicle(name)
    truth, setup = perturbed(start, name, seed)
    result = fit(start, [Log(name, [record(setup)])])
    found = []
    for key, each in result.parameters.items():
        if key not in truth:  # A dead time, which is as the file says.
            continue
        size = start.wheelbase_m[int(key[1])] if str(key[-1]).endswith("x_m") else truth[key]
        inside = (each.low or 0) <= truth[key] <= (each.high or 0)
        found.append((_kind(key), (100 * abs(each.value - truth[key]) / size, inside) if each.identified else None))
    true_radps = unseen_yaw_rates(setup.plant_vehicle)
    return {
        "parameters": found,
        "start_error_radps": rms(unseen_yaw_rates(start) - true_radps),
        "fitted_error_radps": rms(unseen_yaw_rates(load_vehicle(name, spelled(result.values))) - true_radps),
    }


def _kind(key: Key) -> str:
    return ".".join(map(str, key[-2:])) if key[-1] == "lag_s" else str(key[-1]).removeprefix("cog_")


def spelled(values: Mapping[Key, float], prefix: str = "") -> dict[str, float]:
    return {prefix + spell(key): float(value) for key, value in values.items()}


def perturbed(start: Vehicle, name: str, seed: int) -> tuple[dict[Key, float], Setup]:
    """The true values, and the fitting drive with a plant that has them. Draws again if that cannot exist."""
    random, unknowns = np.random.default_rng(seed), [*motion_unknowns(start), *lag_unknowns(start).values()]
    while True:
        truth = {k: v for each in unknowns for k, v in each.values(PERTURBATION * random.uniform(-1, 1)).items()}
        try:
            changes = {"seed": seed, "plant_vehicle": name, **spelled(truth, "plant_vehicle.")}
            return truth, load_setup("fitting-drive", name, overrides=changes)
        except InputError as error:
            if "would carry" not in str(error):
                raise


def record(setup: Setup) -> Columns:
    """What the run's bag would hold of the sensors and the commands."""
    names, heard = measurement_names(setup.vehicle), defaultdict(list)

    def hear(topic: str, signal: Any) -> None:
        heard[topic].append(signal)

    simulate(setup, hear)
    columns = dict(zip(names.names, np.array([names.flatten(each) for each in heard["measurements"]]).T, strict=True))
    for field in ("steer_rad", "motor_torque_nm", "brake_torque_nm"):
        commands = np.vstack([getattr(each, field) for each in heard["actuator_command"]]).T
        columns |= {
            COMMAND + n: c for n, c in zip(np.atleast_1d(names.names[names.places[field]]), commands, strict=True)
        }
    return columns


def unseen_yaw_rates(vehicle: Vehicle) -> Array:
    """Of every unit, in a slalom at 60 km/h that tightens into a turn."""
    truck, rows = Stepper(vehicle, PLANT, 0.002), []
    truck.model.states.assign(truck.state, speed_mps=60 / 3.6, tread_speed_mps=60 / 3.6)
    truck.u.friction[:] = 0.7
    for time_s in np.arange(0, 15, 0.02):
        truck.u.steer_rad[...] = 0.012 * np.sin(2.5 * time_s) + 0.001 * time_s
        truck.advance(10)
        rows.append(truck.x.yaw_rate_radps.copy())
    return np.array(rows)
