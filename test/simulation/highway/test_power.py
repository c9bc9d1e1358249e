import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from simulation.highway.drives import column, drive, setup_of

from vmm_core.evidence.setups.energy import energy_balance
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.model.vehicle.electric import Battery, load_cell
from vmm_core.simulation.setup import load_setup
from vmm_core.simulation.world.battery import Pack
from vmm_core.support.errors import InputError

BATTERY = "vehicle__units__0__battery"
BRAKING = [{"at_s": 0, "force_n": -15000}]


def pack(cell, charge, series=1, parallel=1, step_s=0.01):
    return Pack(Battery(cell=load_cell(cell), series=series, parallel=parallel, state_of_charge=charge), step_s)


def test_the_papers_950_cells_hold_7_73_kwh_and_give_far_less_than_the_motor_takes():
    assert Battery(cell=load_cell("felez"), series=190, parallel=5).energy_kwh == pytest.approx(7.73, abs=0.005)
    assert pack("felez", 1, 190, 5).limits_w()[1] < 950 * 4.09**2 / (4 * 0.052) < 77e3


def test_a_cell_follows_its_circuit_equations():
    cell, ours = load_cell("nmc-power"), pack("nmc-power", 0.9)
    ohm, farad = np.array([0.0004, 0.0007]), np.array([5000, 60000])

    def current_and_voltage(charge, branches_v):
        source_v = cell.at(cell.open_circuit_v, charge) - sum(branches_v)
        current_a = min(np.roots([0.0012, -source_v, 400]))
        return current_a, 400 / current_a

    def rates(time_s, state):
        current_a, _ = current_and_voltage(state[0], state[1:])
        return [-current_a / (3600 * 20), *((current_a - state[1:] / ohm) / farad)]

    charge, *branches_v = solve_ivp(rates, (0, 60), [0.9, 0, 0], rtol=1e-7, atol=1e-9).y[:, -1]
    for _ in range(6000):
        ours.draw(400)
    assert ours.now.state_of_charge == pytest.approx(charge, abs=1e-4)
    assert ours.now.voltage_v == pytest.approx(current_and_voltage(charge, branches_v)[1], abs=2e-3)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.sampled_from(["felez", "nmc-power"]), st.floats(0.05, 0.95), st.lists(st.booleans(), min_size=1, max_size=6))
def test_a_cell_that_is_run_at_its_limits_stays_within_its_voltages_and_loses_energy(name, charge, discharges):
    cell, ours = load_cell(name), pack(name, charge, step_s=0.1)
    stored_j, given_j = ours.stored_j(), 0.0
    for discharging in np.repeat(discharges, 30):
        in_w, out_w = ours.limits_w()
        ours.draw(power_w := out_w if discharging else -in_w)
        given_j += 0.1 * power_w
        assert cell.min_voltage_v - 0.02 < ours.now.voltage_v < cell.max_voltage_v + 0.02
    assert ours.now.heat_j > 0
    assert stored_j - ours.stored_j() == pytest.approx(given_j + ours.now.heat_j, abs=0.02 * ours.now.heat_j)


def test_a_cell_with_the_papers_misprint_is_refused(tmp_path):
    (tmp_path / "cell.yaml").write_text("extends: felez\ncharging:\n  resistance_ohm: [0.05, -0.2]\n")
    (tmp_path / "truck.yaml").write_text(
        "extends: ehighway-truck\nunits:\n  - {name: tractor, battery: {cell: cell.yaml}}\n"
    )
    with pytest.raises(InputError, match=r"cell.yaml, line 3: charging.resistance_ohm must be positive .* of 1.00"):
        load_vehicle(tmp_path / "truck.yaml")


def test_a_battery_needs_a_capacity_or_cells_but_not_both():
    with pytest.raises(InputError, match="either capacity_kwh, or all of cell"):
        load_vehicle("ehighway-truck", {"units.0.battery.capacity_kwh": 100})


def test_the_pantograph_comes_down_before_a_gap_and_takes_its_time_to_rise_after_it():
    run, _ = drive(11, 72, road__wire={"gaps": [{"from_m": 60, "to_m": 120}]}, pilot__speed_kmh=72)
    distance_m, height, line_w = (
        run.trace[name] for name in ("distance_m", "unit0.pantograph_height", "unit0.line_power_w")
    )
    assert not height[(distance_m > 60) & (distance_m < 120)].any()
    assert distance_m[(line_w != 0) & (distance_m > 60)].min() == pytest.approx(120 + 3 * 20, abs=3)
    assert line_w + run.trace["unit0.battery_power_w"] == pytest.approx(run.trace["unit0.motor_power_w"])


def test_a_truck_that_is_steered_from_under_the_wire_loses_the_line():
    run, _ = drive(3, 72, pilot=False, driver=[{"at_s": 0, "steer_deg": 1}])
    offset_m, line_w = run.trace["path_error_m"][1:], run.trace["unit0.line_power_w"][1:]
    assert line_w[offset_m < 0.5].all() and not line_w[offset_m > 0.5].any()
    assert run.trace["unit0.pantograph_height"][-1] == 0


def test_what_a_small_battery_cannot_take_goes_to_the_service_brakes():
    small = {f"{BATTERY}__parallel": 20, "pilot": False, "driver": BRAKING}
    (wired, on_line), (alone, off_line) = drive(2, **small), drive(2, road__wire=False, **small)
    assert on_line["state"][-1].brake_torque_nm.sum() < 50
    assert off_line["state"][-1].brake_torque_nm.sum() > 0.35 * 10_000
    assert alone.trace["speed_mps"][-1] == pytest.approx(wired.trace["speed_mps"][-1], abs=0.05)
    assert 0 < alone.summary["regenerated_kwh"] < 0.3 * wired.summary["regenerated_kwh"]
    assert column(off_line["power_flow"], "voltage_v")[:, 0].max() < 190 * 4.22


def test_the_motor_keeps_to_its_power_and_loses_more_at_a_higher_current():
    efficiencies = []
    for speed_kmh in (10, 72):
        _, heard = drive(2, speed_kmh, pilot=False, driver=[{"at_s": 0, "force_n": 1e5}])
        state, flow = heard["state"][-1], heard["power_flow"][-1]
        work_w = state.motor_torque_nm @ state.wheel_speed_radps
        current_a = max(state.motor_torque_nm.sum() / 25, work_w / 0.95 / 700)
        assert flow.motor_power_w[0] == pytest.approx(work_w / 0.95 + 0.05 * current_a**2, rel=1e-3)
        efficiencies.append(work_w / flow.motor_power_w[0])
    assert work_w == pytest.approx(355e3, rel=0.01)
    assert efficiencies[0] < efficiencies[1] < 0.95


def test_an_empty_battery_does_not_propel():
    run, _ = drive(2, vehicle="a-double", pilot=False, **{f"{BATTERY}__state_of_charge": 0})
    assert np.all(np.diff(run.trace["speed_mps"][10:]) < 0)
    assert run.summary["min_state_of_charge"] == 0


HILLS = [
    {"length_m": 60, "grade_percent": 4},
    {"radius_m": 200, "turn_deg": 60, "grade_percent": -6, "bank_percent": -3},
]


@pytest.mark.parametrize(
    "setup",
    [
        lambda: setup_of(
            12, 60, [{"ahead_m": 170, "speed_kmh": 0}], road__segments=HILLS, road__wire={"gaps": [{"from_m": 40}]}
        ),
        lambda: load_setup("s-curve", controller="allocation", overrides={"duration_s": 6}),
        lambda: load_setup("brake-in-turn", controller="none"),
    ],
    ids=["hills and a stop, off the wire", "a pushing trailer", "a jackknife"],
)
def test_energy_balances_within_half_a_percent(setup):
    balance = energy_balance(setup())
    assert balance.turnover_kwh > 0.2
    assert abs(balance.error) < 0.005
