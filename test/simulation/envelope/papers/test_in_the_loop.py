import pytest

from vmm_core.model.envelope.torque_store import write_torque_envelope
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.simulation.envelope.trailer_torque import TrailerTorqueSettings, build
from vmm_core.simulation.runner import simulate
from vmm_core.simulation.setup import load_setup


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    vehicle, path = load_vehicle("tractor-e-trailer"), tmp_path_factory.mktemp("envelope") / "envelope.npz"
    write_torque_envelope(path, build(vehicle, TrailerTorqueSettings(radii=8, frictions=2, torques=11)), vehicle)
    return str(path)


def test_algorithm_1_keeps_the_trailer_from_pushing_harder_than_its_safe_runs(file):
    overrides = {"duration_s": 3, "road.friction": 0.5}
    free = simulate(load_setup("s-curve", None, "none", overrides)).trace
    overrides["controller.soe_lookup.file"] = file
    bounded = simulate(load_setup("s-curve", None, "andersson-hansson-envelope", overrides)).trace
    assert bounded["unit1.driven_force_n"].max() < 0.5 * free["unit1.driven_force_n"].max()
    assert bounded["given_force_n"][-1] == pytest.approx(bounded["asked_force_n"][-1], rel=0.02)
