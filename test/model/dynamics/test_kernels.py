import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import casadi as ca
import numpy as np
import pytest
from model.dynamics.driving import coast, rolling, semi

from vmm_core.model.dynamics import translate
from vmm_core.model.dynamics.effects import LEVELS, TWO_TRACK
from vmm_core.model.dynamics.model import model_for
from vmm_core.model.dynamics.rollouts import Rollouts
from vmm_core.model.dynamics.step_size import stable_step_s
from vmm_core.support.compiler import compiler
from vmm_core.support.errors import InputError

needs_compiler = pytest.mark.skipif(not compiler(), reason="no C compiler")
ENGINES = ("lanes", "scalar", "numpy")

DOUBLING = """
import logging, casadi as ca
from vmm_core.model.dynamics.rollouts import Rollouts
logging.basicConfig(level="INFO")
z, p = ca.SX.sym("z", 2), ca.SX.sym("p")
print(Rollouts(ca.Function("doubling", [z, p], [ca.vertcat(z[0], p * z[1])])).run([0, 1], [2], 10)[0, 1])
"""


def start(cache, cc):
    environment = {**os.environ, "VMM_CACHE": str(cache), "CC": cc, "PYTHONPATH": str(Path(__file__).parents[3])}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(
        [sys.executable, "-c", DOUBLING], env=environment, text=True, start_new_session=True, **pipes
    )


def finish(process):
    """What it said on the way to the right answer."""
    out, said = process.communicate(timeout=120)
    assert out.strip() == "1024.0", said
    return said


@pytest.mark.parametrize("level", LEVELS)
def test_compiled_and_interpreted_steps_agree(level):
    def end(interpret):
        truck = rolling(semi(), LEVELS[level], 15, interpret=interpret)
        truck.u.steer_rad[...], truck.u.friction[:], truck.u.brake_force_n[2:4] = 0.05, 0.4, 20000
        return coast(truck, 2).outputs

    assert end(False) == pytest.approx(end(True), rel=1e-8, abs=1e-8)


@pytest.fixture(scope="module", params=["two-track", "plant"])
def braking_runs(request):
    """Rollouts, starts and parameters. A state is the done flag, the steering and the model's own."""
    effects = LEVELS[request.param]
    model = model_for(semi(), effects)
    z, p = ca.SX.sym("z", 2 + model.states.size), ca.SX.sym("p", model.parameters.size)
    u = ca.SX(model.inputs.pack(friction=0.5, brake_force_n=9000))
    u[model.inputs["steer_rad"]] = z[1]
    x = model.step(z[2:], u, p)[0]
    step = ca.Function("braking", [z, p], [ca.vertcat(x[model.states["speed_mps"]] < 10, z[1], x)])
    speeds_mps = np.linspace(10.2, 16, 21)
    states = model.states.pack(21, speed_mps=speeds_mps, tread_speed_mps=speeds_mps[:, None])
    table = [model.parameters_for(semi(load_share=share), effects, 0.002, 1.0) for share in (1, 0.6)]
    return Rollouts(step), np.column_stack([np.zeros(21), np.linspace(-0.05, 0.05, 21), states]), table


@pytest.mark.parametrize("engine", ENGINES)
def test_every_engine_agrees_with_the_interpreter(braking_runs, engine):
    rollouts, starts, table = braking_runs
    ours, theirs = (
        rollouts.run(starts, table, 600, np.arange(21) % 2, engine=each) for each in (engine, "interpreter")
    )
    assert 0 < theirs[:, 0].sum() < 21
    assert (ours[:, 0] == theirs[:, 0]).all()
    assert (np.abs(ours - theirs) <= 0.005 * np.abs(theirs).max(axis=0) + 1e-5).all()


def test_a_run_does_not_depend_on_its_neighbours_even_if_they_are_nan(braking_runs):
    rollouts, starts, table = braking_runs
    crowd = np.tile(starts, (30, 1))
    crowd[1::2, 2:] = np.nan
    ends = rollouts.run(crowd, table, 50, threads=2)
    assert (ends[:21:2] == rollouts.run(starts[::2], table, 50)).all()
    assert (ends[-42::2] == ends[:42:2]).all()
    assert np.isnan(ends[1::2, 5]).all()


def test_the_lanes_own_functions_are_accurate():
    z, p = ca.SX.sym("z", 6), ca.SX.sym("p")
    values = ca.vertcat(1, z[1], ca.sin(z[1]), ca.cos(z[1]), ca.atan(z[1]), ca.tanh(z[1]))
    starts = np.outer(np.linspace(-20, 20, 4001), np.eye(6)[1])
    _, x, *results = Rollouts(ca.Function("functions", [z, p], [values])).run(starts, [0], 1).T.astype(float)
    for result, function, error in zip(
        results, (np.sin, np.cos, np.arctan, np.tanh), (1e-6, 2e-6, 1e-6, 1e-4), strict=True
    ):
        assert result == pytest.approx(function(x), abs=error)


@pytest.mark.parametrize("level", LEVELS)
def test_the_model_uses_only_operations_that_lanes_have(level):
    step = model_for(semi(), LEVELS[level]).step
    used = {step.instruction_id(index) for index in range(step.n_instructions())}
    assert used - {ca.OP_INPUT, ca.OP_OUTPUT, ca.OP_CONST} <= translate._OPERATIONS.keys()


def test_a_stiffer_vehicle_gets_a_shorter_step_and_an_absurd_one_is_refused():
    light = semi(**{"units.0.yaw_inertia_kgm2": 2000})
    assert stable_step_s(light, TWO_TRACK, 1.0, 0.02) < stable_step_s(semi(), TWO_TRACK, 1.0, 0.02)
    with pytest.raises(InputError, match="inertia is far too small"):
        stable_step_s(semi(**{"units.0.yaw_inertia_kgm2": 10, "units.0.roll_inertia_kgm2": 10}), TWO_TRACK, 1.0, 0.02)


@pytest.mark.parametrize(("cc", "notice"), [("/nowhere/cc", "No C compiler was found"), ("false", "false failed")])
def test_without_a_working_compiler_the_interpreter_runs_with_a_notice(tmp_path, cc, notice):
    said = finish(start(tmp_path, cc))
    assert notice in said and "runs in the interpreter" in said
    assert not list(tmp_path.rglob("*.so"))


@needs_compiler
def test_of_two_processes_at_once_one_compiles_and_both_get_the_kernel(tmp_path):
    (tmp_path / "slow.sh").write_text(f'sleep 1; exec {" ".join(compiler())} "$@"')
    both = [start(tmp_path, f"sh {tmp_path / 'slow.sh'}") for _ in range(2)]
    said = "".join(map(finish, both))
    assert said.count("Compiling") == 1 and "interpreter" not in said


@needs_compiler
def test_a_build_killed_half_way_leaves_a_sound_cache(tmp_path):
    (tmp_path / "stuck.sh").write_text('while [ "$1" != -o ]; do shift; done; echo half > "$2"; sleep 100')
    stuck = start(tmp_path, f"sh {tmp_path / 'stuck.sh'}")
    try:
        deadline = time.monotonic() + 60
        while not list(tmp_path.rglob("*.so")):
            assert time.monotonic() < deadline
            time.sleep(0.02)
    finally:
        os.killpg(stuck.pid, signal.SIGKILL)
        stuck.communicate()
    said = finish(start(tmp_path, " ".join(compiler())))
    assert "Compiling" in said and "interpreter" not in said
    assert len(list(tmp_path.rglob("*.so"))) == 1
