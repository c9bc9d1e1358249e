"""YAML as people type and save it."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vmm_core import InputError, load_setup, load_vehicle
from vmm_core.files import yaml_text
from vmm_core.files.bundled import bundled

TRUCK = bundled("vehicles")["tractor-semitrailer"].read_text(encoding="utf-8")
BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [{', '.join([f'*a{i}'] * 9)}]\n" for i in range(9))


@pytest.mark.parametrize(
    "saved",
    [
        TRUCK.encode("utf-8-sig"),
        TRUCK.replace("\n", "\r\n").encode("utf-16"),
        TRUCK.encode("cp1252"),
        TRUCK.replace("10250", "1.025e4").replace("13500", "135e2").encode(),
        TRUCK.replace("mass_kg: ", "mass_kg:\t").replace(": -", ": −").encode(),
    ],
    ids=["bom", "utf-16-crlf", "windows", "exponents", "tabs-and-minus"],
)
def test_a_vehicle_reads_the_same_however_it_was_saved(tmp_path, saved):
    (tmp_path / "truck.yaml").write_bytes(saved)
    assert load_vehicle(tmp_path / "truck.yaml").file == load_vehicle("tractor-semitrailer").file


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("road:\n  friction: 0,3", "line 3: road.friction is 0,3. Write numbers with a decimal point"),
        ("road: {friction: 0,3}", "line 2: road.friction has a decimal comma"),
        ("road:\n\tfriction: 0.3", "line 3: is indented with a tab"),
        ("duration_s: 1\nduration_s: 2", "line 3: duration_s is already set on line 2"),
        ("duration_s: .nan", "line 2: duration_s should be a finite number"),
        ("duration_s: true", "line 2: duration_s should be a number"),
        ("format: 2", "line 2: format is 2, but this vmm reads format 1"),
        ('name: "\\U99999999"', "is not valid YAML"),
        (BOMB, "limit of 50,000 values"),
        ("driver: &a [*a]", "nested deeper than the limit"),
        ("driver: " + "[" * 5000, "nested deeper than the limit"),
        ("#" * 300_000, "larger than the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_read_is_named_with_its_line(tmp_path, text, message):
    (tmp_path / "run.yaml").write_text(f"extends: s-curve\n{text}\n")
    with pytest.raises(InputError, match=r"run\.yaml") as error:
        load_setup(tmp_path / "run.yaml")
    assert message in str(error.value)


PIECES = [
    *"[]{}:,-?&*!|>%@`'\"#\\\n\t ",
    "<<",
    "a",
    "1e999",
    "1_",
    "0x",
    "\n---\n",
    "\x85",
    "\\U99999999",
    "!!set",
    "٣",
    "9" * 30,
]


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_any_text_gives_plain_data_or_a_message(text):
    with suppress(InputError):
        assert isinstance(yaml_text.parse(text, "text")[0], dict | list | str | int | float | None)
