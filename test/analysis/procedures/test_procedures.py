import pytest

from vmm_core import load_vehicle
from vmm_core.analysis.procedures.control_trailer import with_control_trailer
from vmm_core.analysis.procedures.description import ProcedureFile
from vmm_core.analysis.procedures.procedure import drive_procedure
from vmm_core.support import document
from vmm_core.support.errors import InputError

J_TURN = document.load("procedures", "fmvss-136").read(ProcedureFile).j_turn
# One run for each series, from close below the reference speed, and without the envelope that would take a minute.
BRIEFLY = {
    "procedure.j_turn.first_kmh": 44.8,
    "procedure.j_turn.reference_runs": {"of": 1, "at_least": 1},
    "procedure.j_turn.roll_runs": {"of": 1, "at_least": 1},
}


def test_the_bundled_tractor_passes_the_j_turn_both_ways(tmp_path):
    tested = drive_procedure("fmvss-136", "fmvss-tractor", "full", BRIEFLY | {"controller.soe_lookup": None})
    summary = tested.summary()
    assert summary["passed"] and 44 < summary["reference_speed_kmh"] <= 48
    assert len(summary["runs"]) == 10 and {row["Direction"] for row in summary["runs"]} == {
        "clockwise",
        "counter-clockwise",
    }
    tested.write(tmp_path)
    assert "certifies nothing" in (tmp_path / "report.html").read_text()


def test_a_conventional_tractor_fails_it():
    summary = drive_procedure("fmvss-136", "fmvss-tractor", "conventional", BRIEFLY).summary()
    assert (summary["passed"], summary["reference_speed_kmh"]) == (False, None)


def test_a_search_that_starts_at_the_highest_speed_allowed_fails_the_test():
    keys = BRIEFLY | {"procedure.j_turn.first_kmh": 100}
    assert not drive_procedure("fmvss-136", "fmvss-tractor", "conventional", keys).result.passed


def test_any_tractor_gets_the_unbraked_control_trailer_with_its_rear_axles_at_their_rating():
    vehicle = with_control_trailer(load_vehicle("a-double"), load_vehicle("fmvss-tractor"), J_TURN)
    assert vehicle.unit_count == 2 and vehicle.brake_limit_n[-1] == 0
    assert vehicle.axles.load_n[1:3] / 9.81 == pytest.approx(9072, rel=1e-3)
    ballast = vehicle.file.units[1].payload
    assert ballast.x_m == 6.7 and 0 < ballast.height_m - vehicle.couplings.height_m[0] < 0.61
    with pytest.raises(InputError, match="no fifth wheel"):
        with_control_trailer(load_vehicle("nordic"), load_vehicle("fmvss-tractor"), J_TURN)


def test_a_ladder_finds_the_speed_at_which_a_conventional_truck_lifts_a_wheel():
    keys = {"procedure.ladder.first": 44, "procedure.ladder.last": 56, "procedure.ladder.step": 1.5}
    summary = drive_procedure("tightening-bend", "electric-tractor-semitrailer", "full", keys).summary()
    lifts_kmh = 3.6 * (50 * load_vehicle("electric-tractor-semitrailer").wheel_lift_mps2) ** 0.5
    assert summary["passed"] and summary["highest_on"] == 56 and lifts_kmh - 2.5 < summary["highest_off"] < lifts_kmh


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"procedure.ladder.step": 1e-6}, "last"),
        ({"procedure.scenario": "no-such"}, "scenario: no-such"),
        ({"procedure.ladder.at_most": {"speed": 1}}, "at_most"),
        ({"procedure.ladder": None}, "or j_turn is needed"),
    ],
)
def test_a_wrong_procedure_is_refused_with_its_key(keys, message):
    with pytest.raises(InputError, match=message):
        drive_procedure("tightening-bend", "electric-tractor-semitrailer", "full", keys)
