"""The fit on trucks that are not vmm's model: Chrono's recordings, and two real drives."""

from pathlib import Path

import numpy as np
import pytest
from log_files import public, read

from vmm_core.analysis.fit.comparison import agreement
from vmm_core.analysis.fit.fit import Log, fit
from vmm_core.model.vehicle.assemble import load_vehicle

VEHICLES = Path(__file__).parents[1] / "replay" / "data"
YAW_RATE = "unit0.yaw_rate_radps"
# From the model's source and its weighed axles. The tractor's inertia is its body's, with the axles as point masses.
KRAZ = {
    "units[0].mass_kg": 13451,
    "units[0].cog_x_m": -2.358,
    "units[0].cog_height_m": 1.125,
    "units[0].yaw_inertia_kgm2": 53_000,
    "units[0].axles[1].group_share": 0.58,
    "units[1].axles[0].group_share": 0.3,
    "units[1].payload.mass_kg": 15184,
    "units[1].payload.x_m": 0.16,
    "units[1].payload.height_m": 2.868,
    "units[1].payload.yaw_inertia_kgm2": 234_000,
}


@pytest.fixture
def data():
    return public("chrono").parent


def true_cornering(folder):
    """Of each group of axles: its side force over its slip and load, in the two recordings that hold them."""
    drives = [np.genfromtxt(folder / f"{n}.csv", delimiter=",", names=True) for n in ("steady-turn", "lane-change")]
    for unit, group in (0, [0]), (0, [1, 2]), (1, [0, 1, 2]):
        axles = [(drive, f"unit{unit}axle{axle}") for drive in drives for axle in group]
        force_n = np.hstack([drive[f"true{axle}side_force_n"] for drive, axle in axles])
        linear_n = np.hstack([-drive[f"true{axle}slip_rad"] * drive[f"{axle}load_n"] for drive, axle in axles])
        yield (
            f"units[{unit}].axles[{group[0]}].cornering_coefficient_per_rad",
            force_n @ linear_n / (linear_n @ linear_n),
        )


@pytest.mark.parametrize("without", [(), ("unit1", "load", "torque", "command")], ids=["all signals", "a tractor's"])
def test_the_intervals_hold_the_truth_of_chronos_truck(data, without):
    vehicle = load_vehicle(data / "chrono" / "kraz.yaml")
    drive, lane_change = (
        read(data / "chrono" / f"{n}.csv", None, vehicle, True)[0] for n in ("fitting-drive", "lane-change")
    )
    drive = {name: values for name, values in drive.items() if not any(word in name for word in without)}
    result = fit(vehicle, [Log("drive", [drive])], [Log("lane change", [lane_change])])
    found, truth = result.summary()["parameters"], KRAZ | dict(true_cornering(data / "chrono"))
    held = {key: each["low"] <= truth[key] <= each["high"] for key in truth if (each := found[key])["identified"]}
    assert len(held) >= 4 and np.mean(list(held.values())) >= 0.9
    assert held.get("units[1].payload.x_m", "not identified") == ("not identified" if without else True)
    assert all(each.fitted < 0.1 * each.signal for name, each in agreement(result.unseen).items() if "load" not in name)


@pytest.mark.parametrize(("drive", "vehicle"), [("truck", "solo-tractor"), ("race-car", "race-car")])
def test_half_of_a_real_drive_predicts_the_other_half_better_than_the_starting_file(data, drive, vehicle):
    vehicle = load_vehicle(VEHICLES / f"{vehicle}.yaml")
    columns = read(data / "drives" / f"{drive}.csv", data / "drives" / f"{drive}-map.yaml", vehicle, True)[0]
    first, second = ({name: np.array_split(values, 2)[half] for name, values in columns.items()} for half in (0, 1))
    result = fit(vehicle, [Log("first", [first])], [Log("second", [second])])
    yaw = agreement(result.unseen)[YAW_RATE]
    assert yaw.fitted < yaw.start
    assert result.used_s > 0.7 * result.usage[0].duration_s and "Check its sign" not in " ".join(result.warnings())
