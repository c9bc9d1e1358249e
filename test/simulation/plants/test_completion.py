"""What is worked out for a plant that gives only the least, beside what vmm's own plant knows to be true."""

import numpy as np
import pytest

from vmm_core import load_setup, simulate

TURN = {
    "duration_s": 6,
    "prefer": "load",
    "road": {"friction": 0.8, "grade_percent": -3, "bank_percent": -2, "segments": [{"radius_m": 90, "turn_deg": 180}]},
    "start.speed_kmh": 54,
    "driver": [{"at_s": 0, "force_n": -25_000}],
}
# The most by which each may be off, as a share of its largest value.
TOLERANCES = {
    "state": {
        "x_m": 0.002,
        "y_m": 0.005,
        "articulation_rad": 1e-9,
        "longitudinal_acceleration_mps2": 0.03,
        "lateral_acceleration_mps2": 0.03,
        "front_lateral_acceleration_mps2": 0.03,
        "side_slip_rad": 0.05,
        "roll_rad": 0.15,
        "wheel_speed_radps": 0.02,
        "brake_torque_nm": 0.03,
    },
    "plant_status": {"wheel_load_n": 0.05, "tyre_force_x_n": 0.1},
}


def last_and_all(setup):
    heard = {}
    simulate(setup, lambda topic, signal: heard.setdefault(topic, []).append(signal))
    return {topic: signals[-1] for topic, signals in heard.items()}, heard


@pytest.mark.parametrize("vehicle", ["tractor-semitrailer", "a-double"])
def test_the_least_motion_gives_back_the_rest(vehicle):
    true, heard = last_and_all(load_setup("brake-in-turn", vehicle, "none", TURN))

    class Played:
        def __init__(self, vehicle):
            self.states = iter(heard["state"])

        def reset(self, start):
            return self.step(0.0, start)

        def step(self, step_s, inputs):
            state = next(self.states)
            motion = {"speed_mps": state.speed_mps, "lateral_velocity_mps": state.lateral_velocity_mps}
            for name in ("heading_rad", "yaw_rate_radps"):
                motion |= {f"unit{unit}.{name}": value for unit, value in enumerate(getattr(state, name))}
            return motion | {"unit0.x_m": state.x_m[0], "unit0.y_m": state.y_m[0]}

    worked_out, _ = last_and_all(load_setup("brake-in-turn", vehicle, "none", TURN, plant=Played))
    for topic, tolerances in TOLERANCES.items():
        for name, share in tolerances.items():
            expected = getattr(true[topic], name)
            assert getattr(worked_out[topic], name) == pytest.approx(expected, abs=share * np.abs(expected).max()), name
    side_forces_n = [each["plant_status"].tyre_force_y_n.sum() for each in (worked_out, true)]
    assert side_forces_n[0] == pytest.approx(side_forces_n[1], rel=0.05)
    for name in ("coupling_force_x_n", "coupling_force_y_n"):  # Within a tenth of the braking force.
        assert getattr(worked_out["state"], name) == pytest.approx(getattr(true["state"], name), abs=2500), name
