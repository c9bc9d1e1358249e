"""What has been released keeps working. Add to the files here; never change or remove anything in them."""

import json
from dataclasses import fields
from pathlib import Path
from typing import get_type_hints

import pytest
from command_line import vmm

import vmm_core
from tools.write_messages import ROS_TYPES, all_signals
from tools.write_reference import commands, launch_arguments, topics
from tools.write_schemas import schema_texts
from vmm_core.cli.file_kinds import KINDS
from vmm_core.model.envelope.store import built_for, read_envelope
from vmm_core.support.bundled import bundled

HERE = Path(__file__).parent
STORED = HERE / "format-1"


def offered():
    for name, command in commands():
        yield f"command {name}"
        yield from (f"flag {name} {each.opts[0]}" for each in command.params if each.param_type_name == "option")
    (_, shared), *files = launch_arguments().items()
    yield from (f"launch {file} {argument}" for file, own in files for argument in shared | own)
    yield from (f"topic {topic} {message}" for topic, (message, _, _) in topics().items())
    for signal in all_signals():
        types = get_type_hints(signal)
        yield from (f"field {signal.__name__} {ROS_TYPES[types[each.name]]} {each.name}" for each in fields(signal))
    for file, text in schema_texts().items():
        schema = json.loads(text)
        for part in (schema, *schema.get("$defs", {}).values()):
            yield from (f"key {Path(file).stem} {key}" for key in part.get("properties", ()))
    yield from (f"bundled {kind} {name}" for kind, each in KINDS.items() for name in bundled(each.folder))
    yield from (f"python {name}" for name in vmm_core.__all__ if getattr(vmm_core, name))


def test_the_released_names_are_exactly_those_offered():
    released, now = set((HERE / "released.txt").read_text(encoding="utf-8").splitlines()), set(offered())
    assert not released - now, "Users depend on these."
    assert not now - released, "Add these to released.txt."


def test_a_file_of_each_kind_still_opens():
    checked = json.loads(vmm("check", *STORED.glob("*.*"), "--json").stdout)["files"]
    assert {facts["kind"] for facts in checked.values()} >= {*KINDS, "envelope"}
    assert checked[str(STORED / "vehicle.yaml")]["axle_loads_kg"] == [6890, 9414, 5299, 5299, 5299]


def test_a_stored_envelope_still_fits_its_vehicle_and_gives_its_limits():
    """Its table is cut down to two nodes on each axis."""
    envelope = read_envelope(STORED / "envelope.npz")
    read_envelope(STORED / "envelope.npz", built_for(envelope))
    point = "--friction=0.3", "--speed-kmh=43", "--radius-m=72", "--force-n=-20000,0"
    answer = json.loads(vmm("envelope", "query", STORED / "envelope.npz", *point, "--json").stdout)
    assert answer["limits_n"][0] == pytest.approx([-4680, 11912], abs=1)


@pytest.mark.parametrize("bag", ["ideal-bag", "realistic-bag"])
def test_a_stored_bag_still_replays_whole(bag):
    summary = json.loads(vmm("replay", STORED / bag, "--json").stdout)
    assert summary["duration_s"] == pytest.approx(0.2)
    assert summary["max_speed_kmh"] == pytest.approx(43, abs=0.5)
    assert (summary["missing_signals"], summary["first_fault_s"]) == ([], None)


def test_an_envelope_of_an_earlier_model_comes_with_a_notice_to_build_it_again():
    point = "--friction=0.3", "--speed-kmh=43", "--radius-m=72", "--force-n=0,0"
    assert "Build it again" in vmm("envelope", "query", STORED / "envelope.npz", *point).stderr
