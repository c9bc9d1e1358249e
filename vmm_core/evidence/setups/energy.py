"""A run's energy balance. No term is the remainder of the others: each has its own states, forces or currents."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count
from types import SimpleNamespace

import numpy as np

from vmm_core.model.signals import TICK_S, Array
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.simulation.faults.injection import with_faults
from vmm_core.simulation.graph import among_traffic, simulation_graph
from vmm_core.simulation.plants.own_plant import OwnPlant
from vmm_core.simulation.road.road import Road
from vmm_core.simulation.runner import Runner
from vmm_core.simulation.setup import Setup
from vmm_core.simulation.world.plant_simulator import PlantSettings, PlantSimulator
from vmm_core.support.errors import InputError
from vmm_core.support.units import JOULES_PER_KWH

_STRETCH_TICKS = 500


@dataclass(frozen=True)
class Balance:
    """`other` feeds the motors for which no battery or pantograph is described."""

    given_kwh: dict[str, float]
    taken_kwh: dict[str, float]

    @property
    def turnover_kwh(self) -> float:
        """All that gave energy over the whole run: the line, batteries, and speed or height that was lost."""
        terms = [*self.given_kwh.values(), *(-kwh for kwh in self.taken_kwh.values())]
        return sum(kwh for kwh in terms if kwh > 0)

    @property
    def error(self) -> float:
        return (sum(self.given_kwh.values()) - sum(self.taken_kwh.values())) / max(self.turnover_kwh, 1e-9)


def energy_balance(setup: Setup) -> Balance:
    vehicle, scenario = setup.plant_vehicle, setup.scenario
    first, *others = simulation_graph(setup)
    plant = setup.make_plant(PlantSettings().longest_step_s)
    if not isinstance(plant, OwnPlant):
        plant.close()
        raise InputError(
            f"An energy balance needs the inner states of vmm's own plant, which {setup.plant_name} lacks."
        )
    simulator = PlantSimulator(plant, vehicle, scenario, setup.road, setup.vehicle.mass_kg)
    watched = with_faults(
        [replace(first, make=lambda settings: among_traffic(setup, simulator)), *others],
        scenario.faults,
        scenario.seed,
        vehicle,
    )[0]
    runner, motors, supplies = Runner([watched, *others]), simulator.powertrain.now, simulator.powertrain.supplies
    batteries = [supply.battery for supply in supplies if supply.battery]
    stored_j = sum(battery.stored_j() for battery in batteries)
    losses_j: dict[str, float] = defaultdict(float)
    for index, (x, y) in enumerate(_stretches(runner, plant)):
        if index == 0:
            at_start_j = _motion_j(vehicle, x, y)[0], _lifting_j(vehicle, setup.road, y, 0, 0.0)
        for name, power_w in _losses_w(vehicle, x, y).items():
            losses_j[name] += TICK_S * (power_w[1:] + power_w[:-1]).sum() / 2

    given_j = {
        "line": sum(supply.now.line_j for supply in supplies),
        "batteries": stored_j - sum(battery.stored_j() for battery in batteries),
        "fuel": motors.fuel_j.sum(),
        "other": sum(supply.now.endless_j for supply in supplies),
    }
    taken_j = {
        "motion": _motion_j(vehicle, x, y)[-1] - at_start_j[0],
        "height": _lifting_j(vehicle, setup.road, y, -1, runner.newest["plant_status"].distance_m) - at_start_j[1],
        **losses_j,
        "motors": motors.heat_j.sum() + motors.field_j.sum(),
        "retarders": motors.retarder_j,
        "cells": sum(battery.now.heat_j for battery in batteries),
    }
    return Balance(*({name: float(j) / JOULES_PER_KWH for name, j in terms.items()} for terms in (given_j, taken_j)))


def _stretches(runner: Runner, plant: OwnPlant) -> Iterator[tuple[SimpleNamespace, SimpleNamespace]]:
    """Run to the end, yielding the plant's states and outputs in stretches that overlap by one tick."""
    model, rows = plant.model, []
    for tick in count():
        runner.step(tick)
        rows.append((plant.state.get(), plant.outputs.get()))
        outcome = runner.newest["plant_status"].outcome
        if outcome or len(rows) > _STRETCH_TICKS:
            states, outputs = map(np.array, zip(*rows, strict=True))
            yield model.states.view(states), model.outputs.view(outputs)
            del rows[:-1]
        if outcome:
            return


def _motion_j(vehicle: Vehicle, x: SimpleNamespace, y: SimpleNamespace) -> Array:
    """For each tick: of the bodies and the wheels, with what the roll springs hold."""
    units, axles = vehicle.units, vehicle.axles
    return 0.5 * (
        (y.forward_speed_mps**2 + y.lateral_velocity_mps**2) @ units.mass_kg
        + x.yaw_rate_radps**2 @ units.yaw_inertia_kgm2
        + x.roll_rate_radps**2 @ units.roll_inertia_kgm2
        + y.tread_speed_mps**2 @ np.repeat(axles.wheel_inertia_kgm2 / axles.wheel_radius_m**2, 2)
        + (x.roll_rad @ vehicle.net_roll_stiffness_nm_per_rad * x.roll_rad).sum(axis=1)
    )


def _lifting_j(vehicle: Vehicle, road: Road, y: SimpleNamespace, tick: int, near_m: float) -> float:
    """From the road's profile alone."""
    energy_j = 0.0
    for mass_kg, own in zip(vehicle.units.mass_kg, vehicle.axles_of, strict=True):
        near_m, left_m = road.locate(y.axle_x_m[tick, own].mean(), y.axle_y_m[tick, own].mean(), near_m)
        energy_j += mass_kg * GRAVITY_MPS2 * road.height_at(near_m, left_m)
    return energy_j


def _losses_w(vehicle: Vehicle, x: SimpleNamespace, y: SimpleNamespace) -> dict[str, Array]:
    axles, tread_mps = vehicle.axles, np.abs(y.tread_speed_mps)
    slipping_w = y.tyre_force_x_n * (y.tread_speed_mps - y.ground_speed_mps)
    return {
        "drag": vehicle.drag_n_per_mps_squared * np.abs(x.speed_mps) ** 3,
        "rolling": (y.wheel_load_n * tread_mps) @ np.repeat(axles.rolling_resistance, 2),
        "tyre_slip": (slipping_w - y.tyre_force_y_n * np.repeat(y.sideways_mps, 2, axis=1)).sum(axis=1),
        "service_brakes": (y.brake_force_n * tread_mps).sum(axis=1),
        "dampers": x.roll_rate_radps[:, axles.unit] ** 2 @ vehicle.suspension.damping_nms_per_rad,
    }
