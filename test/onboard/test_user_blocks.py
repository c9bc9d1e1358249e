"""A user's block replaces one of vmm's, stands behind one, or joins the graph."""

import json
from dataclasses import replace
from typing import ClassVar, NamedTuple

import numpy as np
import pytest
from command_line import ROOT, vmm

import vmm_core
from vmm_core import ActuatorRequest, InputError, RunError, load_setup, simulate
from vmm_core.simulation.graph import simulation_graph

EXAMPLE = "--controller", ROOT / "examples" / "my-controller.yaml", "--plugin", ROOT / "examples" / "my_allocator.py"
BRAKING = {"duration_s": 1.5, "driver": [{"at_s": 0.2, "force_n": -20_000}]}


def with_blocks(*kinds, controller="allocation", **overrides):
    blocks = {kind.__name__.lower(): {"plugin": kind.__name__} for kind in kinds}
    overrides = BRAKING | {"controller.blocks": blocks} | overrides
    return load_setup("brake-in-turn", controller=controller, overrides=overrides, plugins=kinds)


def block(name, reads, outputs=(), step=None, **more):
    """A class whose `step` takes only the inputs."""
    members = {
        "Inputs": NamedTuple("Inputs", [(port, object) for port in reads.split()]),
        "outputs": outputs,
        "__init__": lambda self, settings, vehicle: None,
        "step": lambda self, now_s, inputs: step(inputs),
    }
    return type(name, (), members | more)


def names(setup):
    return [node.name for node in simulation_graph(setup)]


def idle(inputs, **changes):
    requests = [ActuatorRequest(0, [0] * 4, [0] * 4, inputs.state.steer_rad, True)] * 2
    return [replace(requests[0], **changes), requests[1]]


def test_a_plug_in_that_no_controller_names_is_not_ignored_in_silence():
    short = "sim", "brake-in-turn", "--set=duration_s=0.1"
    assert "Nothing in --plugin is used" in vmm(*short, *EXAMPLE, "--controller=none").stderr
    assert "--plugin" not in vmm(*short, *EXAMPLE).stderr


def test_the_example_allocator_runs_from_the_command_line_and_its_bag_replays_only_with_its_file(tmp_path):
    summary = json.loads(
        vmm("sim", "brake-in-turn", *EXAMPLE, "--set=duration_s=4", "--out", tmp_path, "--json").stdout
    )
    trace = np.genfromtxt(tmp_path / "trace.csv", delimiter=",", names=True, deletechars="")
    load_n = load_setup("brake-in-turn").vehicle.axles.load_n
    share = load_n[1] / load_n.sum()  # Of the weight, on the driven axle.
    assert summary["first_fault_s"] is None
    assert trace["my_allocator.regeneration_n"][-1] == pytest.approx(0.9 * share * 20_000, rel=0.01)
    assert trace["unit0.driven_force_n"][-1] == pytest.approx(-share * 20_000, rel=0.01)
    assert trace["unit0.force_x_n"][-1] + trace["unit1.force_x_n"][-1] == pytest.approx(-20_000, rel=0.02)

    assert "No block is named MyAllocator" in vmm("replay", tmp_path / "bag", status=2).stderr
    assert json.loads(vmm("replay", tmp_path / "bag", *EXAMPLE[2:], "--json").stdout)["differing_commands"] == 0


def test_what_a_users_allocator_asks_still_passes_the_gate():
    setup = with_blocks(block("Idle", "state", ["actuator_request"], idle), duration_s=2)
    run = simulate(setup)
    assert names(setup)[-3:] == ["idle", "allocation_report", "supervisor"]
    assert not [name for name in names(setup) if "allocator" in name]
    assert run.summary["first_fault"] == "actuator_request: less braking than asked for"
    assert run.trace.per_unit("force_x_n")[-1].sum() == pytest.approx(-20_000, rel=0.03)


@pytest.mark.parametrize(
    "topic", ["state", "motion_request", "envelope_limits", "jackknife_risk", "unit_request", "actuator_request"]
)
def test_a_block_that_passes_a_topic_on_unchanged_changes_nothing(topic):
    relay = block("Relay", f"{topic} measurements", [topic], lambda inputs: inputs[0])
    plain, relayed = (simulate(with_blocks(*kinds, controller="full", sensors="realistic")) for kinds in ((), (relay,)))
    assert relayed.summary["trace_sha256"] == plain.summary["trace_sha256"]


def test_a_block_may_lower_the_propulsion_but_cannot_take_the_drivers_braking_away():
    coasting = block("Coasting", "motion_request", ["motion_request"], lambda inputs: replace(inputs[0], force_n=0.0))
    events = [{"at_s": 0, "force_n": 20_000}, {"at_s": 0.5, "force_n": -20_000}]
    run = simulate(with_blocks(coasting, driver=events, duration_s=2))
    force_n = run.trace.per_unit("force_x_n").sum(axis=1)
    assert abs(force_n[49]) < 200 and run.summary["first_fault_s"] > 0.5
    assert force_n[-1] == pytest.approx(-20_000, rel=0.03)


def test_a_block_can_replace_one_units_allocator_and_hear_the_combination_allocator():
    def trailer(inputs):
        torque_nm = -inputs.unit_request[1].undriven_brake_force_n * 0.53424 / 4
        return ActuatorRequest(0, np.zeros(4), np.full(4, torque_nm), 0.0, True)

    setup = with_blocks(block("Trailer", "unit_request", ["unit1/actuator_request"], trailer), prefer="load")
    trace = simulate(setup).trace
    assert {"combination_allocator", "unit_allocator_0"} < set(names(setup)) and "unit_allocator_1" not in names(setup)
    assert trace["unit1.force_x_n"][-1] == pytest.approx(-20_000 * 214_465 / 371_977, rel=0.04)


def test_a_slow_block_can_give_the_envelope_of_a_controller_that_has_none():
    def at_most_5_kn(inputs):
        return vmm_core.EnvelopeLimits(0, "inside", [-1, 0, 0], [5000])

    run = simulate(with_blocks(block("Box", "state", ["envelope_limits"], at_most_5_kn, period_ticks=20)))
    assert run.summary["first_fault_s"] is None
    assert run.trace["unit0.driven_force_n"][-1] == pytest.approx(-5000, rel=0.01)


def test_a_block_that_joins_informs_the_estimator_and_another_reads_its_columns():
    camera = block("Camera", "measurements", ["road_friction"], lambda _: vmm_core.RoadFriction(0, 0.33, 0.25))
    camera.columns, camera.seen = ["seen"], 0.33

    class Doubler:
        class Inputs(NamedTuple):
            camera: object

        columns: ClassVar = ["twice"]

        def __init__(self, settings, vehicle):
            self.twice = 0.0

        def step(self, now_s, inputs):
            self.twice = 2 * inputs.camera.values[0]

    trace = simulate(with_blocks(Doubler, camera, duration_s=0.1)).trace
    assert (trace["friction"][-1], trace["doubler.twice"][0]) == pytest.approx((0.33, 0.66))


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        (lambda inputs: 1 / 0, r"raised ZeroDivisionError: division by zero \(.*test_user_blocks.py, line \d+\)"),
        (lambda inputs: idle(inputs, steer_rad=np.nan), "NaN for unit0/actuator_request.steer_rad"),
        (lambda inputs: idle(inputs, brake_torque_nm=[1, 2]), r"shape \(2,\) .*brake_torque_nm, where 4 values"),
        (lambda inputs: idle(inputs, motor_torque_nm="full"), "'full' .* where numbers were expected"),
        (lambda inputs: idle(inputs)[:1], "1 values, where a list of 2 was expected"),
        (lambda inputs: None, "NoneType"),
        (lambda inputs: [inputs.state] * 2, "gave VehicleState for unit0/actuator_request"),
    ],
)
def test_a_block_that_fails_ends_the_run_with_its_name_and_the_cause_and_the_trace_is_kept(step, cause):
    broken = block(
        "Broken", "state", ["actuator_request"], lambda inputs: (step if inputs.state.tick else idle)(inputs)
    )
    with pytest.raises(RunError, match=rf"The block broken \(Broken\) at 0.01 s.*{cause}"):
        simulate(with_blocks(broken))
    assert len(simulate(with_blocks(broken), keep_if_broken=True).trace) == 1


@pytest.mark.parametrize(
    ("kinds", "message"),
    [
        ([block("Bypass", "state", ["actuator_command"])], "Commands leave only through the supervisor"),
        ([block("Typo", "stat", ["jackknife_risk"])], "reads stat, which is no topic. Did you mean state"),
        ([block("Cheat", "true_state", ["jackknife_risk"])], "reads true_state, which is no topic"),
        ([block("Lonely", "state envelope_limits", ["jackknife_risk"])], "envelope_limits, which no other block gives"),
        ([block("Mute", "state")], "It gives nothing"),
        ([block("Far", "state", ["unit5/actuator_request"])], "has no such unit"),
        ([block("Supervisor", "state", ["jackknife_risk"])], "has the name of a block that still runs"),
        ([block(name, "state", ["jackknife_risk"]) for name in "AB"], "Only one block may"),
        ([type("Empty", (), {})], "It is no block"),
    ],
)
def test_a_block_that_cannot_be_wired_is_refused(kinds, message):
    with pytest.raises(InputError, match=message):
        simulation_graph(with_blocks(*kinds))


def test_a_wrong_setting_is_named_with_its_file_and_line(tmp_path):
    text = (ROOT / "examples" / "my-controller.yaml").read_text().replace("regeneration_share", "regen_share")
    (tmp_path / "mine.yaml").write_text(text)
    expected = "mine.yaml, line 7: blocks.my_allocator.settings.regen_share is not a known key. Did you mean"
    assert expected in vmm("check", tmp_path / "mine.yaml", *EXAMPLE[2:], status=2).stderr


def test_a_controller_file_never_causes_a_path_to_be_run(tmp_path):
    (tmp_path / "code.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    for plugin in ("code.py", "code", "code:Block", str(tmp_path / "code.py")):
        (tmp_path / "mine.yaml").write_text(json.dumps({"blocks": {"mine": {"plugin": plugin}}}))
        assert "blocks.mine.plugin" in vmm("check", "mine.yaml", status=2, cwd=tmp_path).stderr
    assert not (tmp_path / "ran").exists()
