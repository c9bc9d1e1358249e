import numpy as np
import pytest

from vmm_core import load_vehicle
from vmm_core.analysis.routes.bound import Drive, least_energy_kwh

SPEED_MPS = 20.0


def steady(forces_n, hours):
    forces_n = np.repeat(np.array(forces_n, dtype=float), 50)
    return Drive(forces_n, np.full(len(forces_n), SPEED_MPS), np.full(len(forces_n), 3600 * hours / 50))


@pytest.mark.parametrize("force_n", [-30e3, -9e3, -2e3, 0, 1.5e3, 6e3, 14e3, 35e3])
def test_the_bound_is_just_below_the_best_of_a_fine_grid_of_sharings(force_n):
    vehicle = load_vehicle("electric-long-haul")
    axles, parts = np.flatnonzero(vehicle.axles.driven), np.mgrid[:41, :41, :41].reshape(3, -1)
    parts = np.vstack([parts, 40 - parts.sum(axis=0)])[:, parts.sum(axis=0) <= 40]
    power_w = np.zeros(parts.shape)
    for row, (axle, own_n) in enumerate(zip(axles, force_n * parts / 40, strict=True)):
        slip = (own_n - 0.007 * vehicle.axles.load_n[axle]) / vehicle.slip_stiffness_n[axle]
        power_w[row] = own_n * SPEED_MPS * (1 + slip) + vehicle.motor_losses[axle].loss_w(own_n, SPEED_MPS)
        power_w[row, abs(own_n) * SPEED_MPS > 250e3] = np.inf
    tractor_w, trailer_w = power_w[:2].sum(axis=0), power_w[2:].sum(axis=0)
    allowed = (tractor_w > -400e3) & (tractor_w < 550e3) & (trailer_w > -300e3) & (trailer_w < 400e3)
    best_kwh = (tractor_w + trailer_w)[allowed].min() / 1e3 * 0.01
    least_kwh = least_energy_kwh(vehicle, steady([force_n], 0.01))
    assert best_kwh - 0.005 * abs(best_kwh) <= least_kwh <= best_kwh + 1e-12


def hybrid(**battery):
    """A diesel of 0.4 and a motor of 0.9, on tyres that hardly slip."""
    keys = {"units.0.axles.1.motor.regenerative": False, "units.1.battery": {"max_state_of_charge": 1} | battery}
    stiff = {f"units.{axle}.tyre": {"slip_coefficient": 40} for axle in ("0.axles.1", "1.axles.0")}
    return load_vehicle("tractor-semitrailer", keys | stiff)


def test_the_diesel_does_what_the_battery_is_too_small_for():
    least_kwh = least_energy_kwh(hybrid(capacity_kwh=50, state_of_charge=0.6), steady([4e3], 1))
    assert least_kwh == pytest.approx(30 + (80 - 30 * 0.9) / 0.4, rel=0.003)


@pytest.mark.parametrize(("forces_n", "expected_kwh"), [([-4e3, 4e3], 20 + 62 / 0.4), ([4e3, -4e3], 62 / 0.4)])
def test_a_full_battery_takes_a_descent_only_after_the_climb(forces_n, expected_kwh):
    least_kwh = least_energy_kwh(hybrid(capacity_kwh=20, state_of_charge=1), steady(forces_n, 1))
    assert least_kwh == pytest.approx(expected_kwh, rel=0.003)


def test_a_battery_charges_no_faster_than_it_may():
    assert least_energy_kwh(hybrid(capacity_kwh=500, max_charge_kw=60), steady([-9e3], 1)) == pytest.approx(-60)
