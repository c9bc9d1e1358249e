import pytest

from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.support.errors import InputError

SOUND = """\
format: 1
units:
  - name: tractor
    mass_kg: 8200
    cog_x_m: -1.2
    rear_coupling_x_m: -3.2
    axles:
      - {x_m: 0.0, steered: true}
      - {x_m: -3.8}
  - name: semitrailer
    mass_kg: 24000
    cog_x_m: 1.3
    cog_height_m: 1.8
    front_coupling_x_m: 6.4
    axles:
      - {x_m: 0.0, group: bogie}
      - {x_m: -1.3, group: bogie}
"""


def written(tmp_path, text):
    (tmp_path / "truck.yaml").write_text(text)
    return tmp_path / "truck.yaml"


def test_a_data_sheet_is_enough(tmp_path):
    assert load_vehicle(written(tmp_path, SOUND)).mass_kg == 32200


@pytest.mark.parametrize(
    ("sound", "unsound", "line", "key", "reason"),
    [
        ("mass_kg: 24000", "mass_kg: -24000", 11, "units[1].mass_kg", "greater than"),
        ("mass_kg: 24000", "mass_kg: .nan", 11, "units[1].mass_kg", "finite"),
        ("mass_kg: 24000", "mass_kgs: 24000", 11, "units[1].mass_kgs", "Did you mean mass_kg?"),
        ("    front_coupling_x_m: 6.4\n", "", 10, "units[1].front_coupling_x_m", "is missing"),
        ("    rear_coupling_x_m: -3.2\n", "", 3, "units[0].rear_coupling_x_m", "is missing"),
        ("coupling_x_m: 6.4", "coupling_x_m: -6.4", 14, "units[1].front_coupling_x_m", "ahead of the first axle"),
        ("cog_x_m: 1.3", "cog_x_m: 7.0", 16, "units[1].axles[0]", "load must be positive"),
        ("coupling_x_m: -3.2", "coupling_x_m: -8", 8, "units[0].axles[0]", "load must be positive"),
        ("x_m: -3.8", "x_m: 3.8", 9, "units[0].axles[1].x_m", "behind the axle before it"),
        ("x_m: 0.0, steered: true", "x_m: 1.2, steered: true", 8, "units[0].axles[0].x_m", "must be 0"),
        (", steered: true", "", 8, "units[0].axles[0].steered", "must be true"),
        ("x_m: -3.8", "x_m: -3.8, lifted: true", 7, "units[0].axles", "needs an axle on the road"),
        ("x_m: -3.8", "x_m: -1.5", 7, "units[0].axles", "would tip"),
        ("group: bogie", "lifted: true", 15, "units[1].axles", "all lifted"),
        ("x_m: -1.3,", "x_m: -1.3, steer_ratio: 0.3,", 17, "units[1].axles[1].steer_ratio", "needs steered"),
        ("cog_height_m: 1.8", "cog_height_m: 1800", 13, "units[1].cog_height_m", "less than or equal to 5"),
    ],
)
def test_an_impossible_vehicle_is_refused_with_line_key_and_reason(tmp_path, sound, unsound, line, key, reason):
    with pytest.raises(InputError) as refusal:
        load_vehicle(written(tmp_path, SOUND.replace(sound, unsound)))
    assert f"truck.yaml, line {line}: {key} " in str(refusal.value)
    assert reason in str(refusal.value)


def test_a_body_too_high_for_its_springs_is_refused(tmp_path):
    soft = SOUND.replace("group: bogie", "roll_stiffness_nm_per_rad: 1e4")
    with pytest.raises(InputError, match=r"line 13: units\[1\].cog_height_m .* fall over at rest"):
        load_vehicle(written(tmp_path, soft), {"units.0.rear_coupling_roll_stiffness_nm_per_rad": 0})


def test_a_payload_that_would_lift_an_axle_is_refused_even_when_empty():
    with pytest.raises(InputError, match="at a load_share of 1"):
        load_vehicle("nordic", {"load_share": 0, "units.truck.payload.x_m": -9})


def test_nine_units_are_beyond_the_limit(tmp_path):
    trailer = SOUND[SOUND.index("  - name: semitrailer") :]
    with pytest.raises(InputError, match=r"units .*at most 8"):
        load_vehicle(written(tmp_path, SOUND + 7 * trailer))
