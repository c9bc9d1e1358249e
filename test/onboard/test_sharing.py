import numpy as np
import pytest

from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.onboard.allocation.fill import fill
from vmm_core.onboard.allocation.sharing import MOTOR, Sharing


def test_fill_is_proportional_until_a_cap_and_passes_the_rest_on():
    assert fill(6, np.array([1, 2]), np.array([9, 9])) == pytest.approx([2, 4])
    assert fill(6, np.array([1, 2]), np.array([9, 3])) == pytest.approx([3, 3])
    assert fill(6, np.array([1, 2]), np.array([9, 9]), floors=np.array([5, 0])) == pytest.approx([5, 1])
    assert fill(60, np.array([1, 2, 0]), np.array([9, 3, 7])) == pytest.approx([9, 3, 0])


@pytest.mark.parametrize("together", [False, True])
def test_every_way_of_sharing_gives_what_the_actuators_can_and_keeps_their_bounds(together):
    vehicle = load_vehicle("tractor-e-trailer", {"brakes_together": together})
    random = np.random.default_rng(5)
    for _ in range(300):
        least, most = -random.uniform(0, 5e4, (2, 3)) * (random.random((2, 3)) > 0.2), np.zeros((2, 3))
        most[:, MOTOR] = random.uniform(0, 5e4, 2)
        force_n, sharing = random.uniform(-2e5, 1e5), Sharing(vehicle, least, most)
        for shares in (
            *(sharing.preferred(force_n, each, random.random()) for each in ("motors", "tractor", "trailer")),
            sharing.by_load(force_n, front_too=random.random() < 0.5),
            sharing.by_ratio(force_n, random.dirichlet([1, 1]), random.random()),
        ):
            assert np.all((least - 1e-6 <= shares) & (shares <= most + 1e-6))
            assert shares.sum() == pytest.approx(np.clip(force_n, least.sum(), most.sum()), abs=0.1)
            assert np.all(shares * force_n >= -1e-3)


def test_the_desired_use_splits_by_unit_and_then_between_motors_and_brakes():
    least, most = np.full((2, 3), -1e5), np.array([[1e5, 0, 0]] * 2)
    shares = Sharing(load_vehicle("tractor-e-trailer"), least, most).by_ratio(-10_000, (0.3, 0.7), 0.6)
    assert shares.sum(axis=1) == pytest.approx([-3000, -7000], abs=0.1)
    assert shares[:, MOTOR] == pytest.approx([-1800, -4200], abs=0.1)
