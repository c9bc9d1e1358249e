from dataclasses import replace

import numpy as np
import pytest

from vmm_core.evidence.setups.estimation import record
from vmm_core.model.signals import TICK_S
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.simulation.faults.description import Fault
from vmm_core.simulation.setup import load_setup
from vmm_core.simulation.world.sensors import Sensors, SensorSettings
from vmm_core.support.errors import BadValueError, InputError
from vmm_core.support.settings import validate

YAW_RATE = "unit0.yaw_rate_radps"
EXACT = {"delay_s": 0, "noise": 0, "bias": 0, "scale_error": 0, "resolution": 0}


@pytest.fixture(scope="module")
def drive():
    road = {"grade_percent": 5, "bank_percent": -4, "segments": [{"radius_m": 100, "turn_deg": 90}]}
    return record(load_setup("brake-in-turn", controller="none", overrides={"duration_s": 1, "road": road}))


def read(drive, model=None, seed=0, faults=(), ideal=False, ticks=300):
    """Columns by name, while the true yaw rate rises by 0.001 rad/s at each tick and all else stays."""
    vehicle, state, plant = drive.setup.vehicle, drive.truth[-1], drive.signals["plant_status"][-1]
    sensors = Sensors(validate(SensorSettings, model or {}), vehicle, seed, [Fault(**each) for each in faults], ideal)
    names, rows = measurement_names(vehicle), []
    for tick in range(ticks):
        now = replace(state, tick=tick, yaw_rate_radps=np.full(2, 0.001 * tick))
        rows.append(names.flatten(sensors.step(tick * TICK_S, Sensors.Inputs(now, plant))))
    return dict(zip(names.names, np.array(rows).T, strict=True))


def test_ideal_sensors_read_the_truth_and_accelerometers_feel_the_slopes(drive):
    values, state = read(drive, ideal=True), drive.truth[-1]
    assert values[YAW_RATE].tolist() == [0.001 * tick for tick in range(300)]
    assert values["unit1.articulation_rad"][0] == state.articulation_rad[0]
    along, across = (values[f"unit0.{way}_acceleration_mps2"][0] for way in ("longitudinal", "lateral"))
    assert along - state.longitudinal_acceleration_mps2[0] == pytest.approx(9.81 * 0.05, abs=0.03)
    assert across - state.lateral_acceleration_mps2[0] == pytest.approx(-9.81 * 0.04, abs=0.03)
    weight_n = sum(column[0] for name, column in values.items() if name.endswith("load_n"))
    assert weight_n == pytest.approx(9.81 * drive.setup.vehicle.mass_kg, rel=0.01)


def test_a_sample_is_late_by_its_delay_and_held_for_its_period(drive):
    values = read(drive, {"yaw_rate_radps": EXACT | {"period_s": 0.05, "delay_s": 0.03}})[YAW_RATE]
    assert values[10:21] == pytest.approx([0.007] * 5 + [0.012] * 5 + [0.017])


def test_noise_and_resolution_are_as_set(drive):
    values = read(drive, {"steer_rad": EXACT | {"noise": 0.01, "resolution": 0.002}}, ticks=1500)["steer_rad"]
    assert values.std() == pytest.approx(0.01, rel=0.07)
    assert values.mean() == pytest.approx(drive.truth[-1].steer_rad, abs=0.001)
    assert values / 0.002 == pytest.approx(np.rint(values / 0.002))


def test_a_bias_is_constant_within_a_run_and_drawn_anew_for_each_seed(drive):
    runs = np.array(
        [read(drive, {"steer_rad": EXACT | {"bias": 0.01}}, seed, ticks=2)["steer_rad"] for seed in range(150)]
    )
    assert np.array_equal(runs[:, 0], runs[:, 1])
    assert runs[:, 0].std() == pytest.approx(0.01, rel=0.2)


def test_one_seed_gives_one_run_and_a_fault_leaves_the_other_signals_alone(drive):
    first, again = read(drive, seed=4), read(drive, seed=4, faults=[{"at_s": 1, "kind": "frozen", "signal": YAW_RATE}])
    assert [name for name in first if not np.array_equal(first[name], again[name])] == [YAW_RATE]


def test_setting_one_key_of_a_sensor_keeps_its_other_defaults():
    changed, default = validate(SensorSettings, {"speed_mps": {"noise": 1}}).speed_mps, SensorSettings().speed_mps
    assert dict(changed) == dict(default) | {"noise": 1}
    with pytest.raises(BadValueError, match="Did you mean noise"):
        validate(SensorSettings, {"speed_mps": {"nois": 1}})


@pytest.mark.parametrize(
    ("name", "count"),
    [("articulation_rad", 1), ("yaw_rate_radps", 2), (YAW_RATE, 1), ("unit1.axle0", 7), ("towed", 21)],
)
def test_what_is_absent_is_not_a_number(drive, name, count):
    assert sum(np.isnan(column).all() for column in read(drive, {"absent": [name]}, ticks=3).values()) == count


@pytest.mark.parametrize(("kind", "first_nan"), [("nan", 100), ("missing", 102)])
def test_a_lost_signal_is_not_a_number_until_it_returns(drive, kind, first_nan):
    values = read(drive, faults=[{"at_s": 1, "until_s": 2, "kind": kind, "signal": YAW_RATE}])[YAW_RATE]
    assert np.flatnonzero(np.isnan(values)).tolist() == list(range(first_nan, 200))


def test_a_frozen_signal_keeps_its_last_value_and_one_out_of_range_is_implausible(drive):
    kinds = {"frozen": YAW_RATE, "out_of_range": "speed_mps"}
    values = read(drive, faults=[{"at_s": 1, "until_s": 2, "kind": k, "signal": name} for k, name in kinds.items()])
    assert set(values[YAW_RATE][99:200]) == {values[YAW_RATE][99]}
    assert values[YAW_RATE][200] == pytest.approx(0.2, abs=0.02)
    assert np.flatnonzero(values["speed_mps"] > 100).tolist() == list(range(100, 200))


@pytest.mark.parametrize(
    "keys",
    [
        {"sensors": "realistic", "sensor_model.absent": ["unit1.articulation"]},
        {"faults": [{"at_s": 1, "kind": "nan", "signal": "unit2.articulation_rad"}]},
    ],
)
def test_a_scenario_that_names_no_such_signal_is_refused_with_the_nearest(keys):
    with pytest.raises(InputError, match=r"Did you mean unit1\.articulation_rad"):
        record(load_setup("brake-in-turn", overrides=keys))
