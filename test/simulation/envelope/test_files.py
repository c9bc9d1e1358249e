import json
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vmm_core.model.envelope import store
from vmm_core.model.envelope.archive import write_archive
from vmm_core.model.envelope.grid import Conditions
from vmm_core.model.envelope.store import built_for, fingerprint, read_envelope, write_envelope
from vmm_core.model.envelope.table import Envelope
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.simulation.envelope import build
from vmm_core.simulation.envelope.cache import envelope_for
from vmm_core.support.errors import InputError

TRUCK = "electric-tractor-semitrailer"


@pytest.fixture(scope="module")
def small():
    whole = envelope_for(load_vehicle(TRUCK))
    two = (slice(2),) * 5
    arrays = whole.planes[two], whole.lateral_limit[two[:4]], whole.load_n[:2], whole.wheel_lift_mps2[:2]
    return Envelope(Conditions(*(axis[:2] for axis in whole.axes)), *arrays, whole.tightest_radius_m, whole.about)


@pytest.fixture(scope="module")
def file(small, tmp_path_factory):
    path = tmp_path_factory.mktemp("envelope") / "truck.npz"
    write_envelope(path, small, load_vehicle(TRUCK))
    return path


def changed(file, path, about=None, **arrays):
    with np.load(file, allow_pickle=False) as old:
        kept = {name: old[name] for name in old if name != "about.json"}
        write_archive(path, json.loads(old["about.json"]) | (about or {}), kept | arrays)
    return path


def test_a_file_is_plain_uncompressed_arrays_and_holds_its_vehicle(file, small):
    with zipfile.ZipFile(file) as archive:
        assert {member.compress_type for member in archive.infolist()} == {zipfile.ZIP_STORED}
        assert archive.read("planes.npy").endswith(small.planes.astype("<f4").tobytes())
        assert json.loads(archive.read("about.json"))["criteria"]["first_slip_growth_deg"] == 5
    assert built_for(read_envelope(file)).file == load_vehicle(TRUCK).file


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"about": {"format": 2}}, "has format 2.*newer vmm"),
        ({"about": {"kind": "vmm trailer-torque envelope"}}, "it is a vmm trailer-torque envelope"),
        ({"friction": np.array([0.5, 0.2])}, "do not fit together"),
        ({"planes": np.zeros(3)}, "do not fit together"),
        ({"wheel_lift_mps2": np.array([4, np.nan])}, "do not fit together"),
    ],
)
def test_a_newer_foreign_or_inconsistent_file_is_refused_with_the_reason(file, tmp_path, change, reason):
    with pytest.raises(InputError, match=reason):
        read_envelope(changed(file, tmp_path / "other.npz", **change))


def test_what_is_no_envelope_file_is_named_for_what_it_is(file, tmp_path):
    np.savez(tmp_path / "other.npz", planes=np.array([{}]))
    (tmp_path / "text.npz").write_text("format: 1")
    (tmp_path / "empty.npz").touch()
    (tmp_path / "cut.npz").write_bytes(file.read_bytes()[:-300])
    reasons = {
        "other": "other archive",
        "text": "not an archive",
        "empty": "is empty",
        "cut": "truncated",
        "x": "No such",
    }
    for name, reason in reasons.items():
        with pytest.raises(InputError, match=reason):
            read_envelope(tmp_path / f"{name}.npz")


@pytest.mark.parametrize("header", [b"{'shape': (1,", b"{1: 2, 'a': 1}"])
def test_an_array_with_a_broken_header_is_refused(file, tmp_path, header):
    broken = b"\x93NUMPY\1\0" + len(header).to_bytes(2, "little") + header
    with zipfile.ZipFile(file) as sound, zipfile.ZipFile(tmp_path / "bad.npz", "w") as bad:
        for name in sound.namelist():
            bad.writestr(name, broken if name == "planes.npy" else sound.read(name))
    with pytest.raises(InputError, match="damaged"):
        read_envelope(tmp_path / "bad.npz")


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.floats(0, 0.9999), st.integers(1, 255), st.booleans())
def test_a_file_with_any_byte_changed_or_cut_is_refused_or_reads_the_same(file, small, place, flip, cut):
    data = bytearray(file.read_bytes())
    at = int(place * len(data))
    data[at] ^= flip
    (damaged := file.with_name("damaged.npz")).write_bytes(data[:at] if cut else data)
    try:
        assert np.array_equal(read_envelope(damaged).planes, small.planes)
    except InputError as error:
        assert "damaged.npz" in str(error)


@pytest.mark.parametrize(
    "change",
    [
        {"units.1.payload.height_m": 2.5},
        {"units.0.axles.1.tyre.slide_ratio": 0.7},
        {"units.0.axles.1.motor": None},
        {"units.0.axles.0.brake": False},
        {"units.0.axles.1.motor.lag_s": 0.5},
        {"anti_lock": False},
        {"drag_area_m2": 8},
    ],
)
def test_a_file_is_refused_for_a_vehicle_that_would_move_differently(file, change):
    with pytest.raises(InputError, match="another version of that vehicle"):
        read_envelope(file, load_vehicle(TRUCK, change))


def test_one_envelope_serves_any_load_name_battery_and_size_of_motor():
    change = {
        "load_share": 0.3,
        "name": "x",
        "units.0.battery.capacity_kwh": 1,
        "units.0.axles.1.motor.max_power_kw": 9,
    }
    assert fingerprint(load_vehicle(TRUCK, change)) == fingerprint(load_vehicle(TRUCK))


def test_a_damaged_envelope_in_the_cache_is_built_again(small, tmp_path, monkeypatch):
    monkeypatch.setenv("VMM_CACHE", str(tmp_path))
    monkeypatch.setattr(build, "build_envelope", lambda vehicle: small)
    vehicle = load_vehicle(TRUCK)
    envelope_for(vehicle)
    store.cache_path(vehicle).write_bytes(b"PK")
    assert np.array_equal(envelope_for(vehicle).planes, small.planes)
