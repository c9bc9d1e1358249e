import pytest

from vmm_core import load_setup
from vmm_core.simulation.graph import simulation_graph

SETTINGS = {
    "prefer": "load",
    "seed": 5,
    "road": {"friction": 0.5, "grade_percent": 3},
    "driver": [{"at_s": 1, "sine_with_dwell": {"amplitude_deg": 2}}, {"at_s": 2, "gear": "reverse"}],
    "faults": [
        {"at_s": 1, "signal": "unit1", "kind": "missing"},
        {"at_s": 1, "actuator": "unit1.brake", "kind": "lost"},
    ],
    "sensor_model.speed_mps": {"delay_s": 1.5, "period_s": 0.5},
    "controller.combination_allocator": {
        "unit_shares": [0.4, 0.6],
        "yaw_feedback": False,
        "effectiveness": "articulated",
    },
    "controller.unit_allocator": {"limit_to_grip": False, "match_brake_lag": False, "motor_grip_share": 0},
    "controller.jackknife_predictor": {
        "horizon_s": 1,
        "indicator": "yaw_rate",
        "redistribute": "fully",
        "lag_s": 0.2,
        "mass_spread": 0,
    },
    "controller.state_estimator": {"estimate_mass": False, "friction": 1},
    "controller.supervisor": {"late_s": 0.2},
    "controller.driver_model.limit_lateral_acceleration": True,
}
MASSES = {"vehicle.load_share": 0.3, "vehicle.units.0.mass_kg": 11_000, "vehicle.units.1.payload.mass_kg": 9000}


def kernels(overrides):
    setup = load_setup("s-curve", "tractor-e-trailer", "predictor", {"sensors": "realistic"} | overrides)
    return {node.name: node.make(node.settings).kernel.program.identity() for node in simulation_graph(setup)}


@pytest.mark.parametrize("changes", [SETTINGS, MASSES], ids=["settings", "masses"])
def test_another_setting_or_mass_compiles_nothing_anew(changes):
    assert kernels(changes) == kernels({})
