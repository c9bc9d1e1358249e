import json
import subprocess

import numpy as np
import pytest
from command_line import vmm

from vmm_core import envelope_for, load_vehicle
from vmm_core.analysis.calibration.table import calibration
from vmm_core.support.compiler import compiler

TRUCK = "tractor-e-trailer"


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("table")
    assert len(json.loads(vmm("export", TRUCK, "--format", "table", "--out", folder, "--json").stdout)["files"]) == 3
    return folder, np.genfromtxt(folder / "table.csv", delimiter=",", names=True, deletechars="")


def test_every_units_entry_is_safe_alone_and_with_the_others_and_some_limit_binds(written):
    vehicle = load_vehicle(TRUCK)
    half_planes, limited_by_the_envelope = envelope_for(vehicle).compiled(), 0
    for row in written[1][::7]:
        planes = half_planes(
            row["friction"], row["speed_kmh"] / 3.6, row["lateral_acceleration_mps2"], row["load_share"], 0
        )
        rated_n = vehicle.axle_of_unit @ vehicle.motor_limit_n(row["speed_kmh"] / 3.6)
        for kind, sign in (("regeneration", -1), ("propulsion", 1)):
            most_n = np.array([row[f"unit{unit}.most_{kind}_n"] for unit in (0, 1)])
            assert np.all((most_n >= 0) & (most_n <= rated_n))
            if planes is None or not most_n.any():
                continue
            corners_n = sign * np.array([[1, 0, 0], [0, 1, 0], [1, 1, 0]]) * np.append(most_n, 0)
            room_n = (planes.offsets_n - corners_n @ planes.normals.T).min()
            assert room_n > -1e-3
            limited_by_the_envelope += room_n < 2
    assert limited_by_the_envelope > 300


def test_on_a_dry_straight_the_battery_or_the_motors_are_the_limit():
    envelope = envelope_for(load_vehicle(TRUCK))
    vehicle = load_vehicle(TRUCK, {"units.1.battery.max_charge_kw": 100, "units.1.battery.max_discharge_kw": 150})
    table, efficiency = calibration(vehicle, envelope), vehicle.axles.motor.efficiency[3]
    at_90_kmh = {name: values[list(table.axes.speed_kmh).index(90), 0, -1, -1] for name, values in table.maps.items()}
    assert at_90_kmh["unit1.most_regeneration_n"] == pytest.approx(100e3 / efficiency / 25, abs=1)
    assert at_90_kmh["unit1.most_propulsion_n"] == pytest.approx(150e3 * efficiency / 25, abs=1)
    assert at_90_kmh["unit0.most_propulsion_n"] <= vehicle.axles.motor.max_power_w[:3].sum() / 25


def test_no_entry_falls_as_the_friction_rises():
    vehicle = load_vehicle(TRUCK)
    assert np.diff(calibration(vehicle, envelope_for(vehicle)).forces_n, axis=2).min() == 0


@pytest.mark.skipif(not compiler(), reason="It needs a C compiler")
def test_the_header_holds_the_tables_entries(written):
    folder, rows = written
    (folder / "main.c").write_text(
        '#include <stdio.h>\n#include "vmm_table.h"\nint main(void) { printf("%g %g %g %g %g", vmm_speed_kmh[6], '
        "vmm_lateral_acceleration_mps2[4], vmm_friction[3], vmm_mass_kg[2], "
        "vmm_unit0_most_regeneration_n[VMM_ENTRY(6, 4, 3, 2)]); }"
    )
    subprocess.run([*compiler(), "-std=c99", "-Wall", "-Wextra", "-Werror", "main.c"], cwd=folder, check=True)
    *conditions, force_n = map(float, subprocess.check_output([folder / "a.out"]).split())
    names = "speed_kmh", "lateral_acceleration_mps2", "friction", "mass_kg"
    (row,) = rows[
        np.all(
            [np.isclose(rows[name], value, rtol=1e-4) for name, value in zip(names, conditions, strict=True)], axis=0
        )
    ]
    assert force_n == row["unit0.most_regeneration_n"] > 0
