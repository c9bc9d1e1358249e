"""An ideal driver around the model's step: it keeps the first axle on a path, at a speed.

The standards prescribe the first axle's motion and not the steering. So this driver is as fast as the step allows, and
passes by the lags of the steering, the motors and the first axle's tyres. The brakes keep theirs.
"""

from functools import lru_cache

import casadi as ca

from vmm_core.model.dynamics.layout import Layout
from vmm_core.model.dynamics.model import Model
from vmm_core.model.dynamics.path_following import ideal_steering
from vmm_core.model.dynamics.scalar import compiled
from vmm_core.model.dynamics.tyres import clip

STEPS_PER_SAMPLE = 10
SAMPLES_PER_LEG = 50

COMMAND = Layout(curvature_per_m=None, speed_mps=None, braking=None, gravity_y_mps2=None)
MEMORY = Layout(path_heading_rad=None, path_error_m=None)

_SPEED_GAIN_PER_S = 20.0


def setup_layout(model: Model) -> Layout:
    wheels = 2 * model.topology.axles
    return Layout(
        step_s=None,
        friction=None,
        lock_rad=None,
        steer_gain_mps2_per_rad=None,
        driven_mass_kg=wheels,
        full_brake_n=wheels,
    )


@lru_cache(maxsize=16)
def leg(model: Model) -> ca.Function:
    """(state, outputs, memory, a command per sample, set-up, parameters) -> the first three after each sample."""
    driver, step = _driver(model), compiled(model.step)
    given = driver.mx_in()
    (x, y, memory, command, setup), parameters = given, ca.MX.sym("p", model.parameters.size)
    for _ in range(STEPS_PER_SAMPLE):
        x, u, memory = driver(x, y, memory, command, setup)
        x, y = step(x, u, parameters)
    return ca.Function("sample", [*given, parameters], [x, y, memory]).mapaccum("leg", SAMPLES_PER_LEG, 3)


def _driver(model: Model) -> ca.Function:
    """(state, the last outputs, memory, command, set-up) -> (state, input, memory)"""
    layouts = (model.states, model.outputs, MEMORY, COMMAND, setup_layout(model))
    vectors, (x, y, memory, command, setup) = zip(*(layout.symbols("v") for layout in layouts), strict=True)
    along_mps = (y.ground_speed_mps[0] + y.ground_speed_mps[1]) / 2
    speed_mps = ca.sqrt(along_mps**2 + y.sideways_mps[0] ** 2)
    course_rad = y.heading_rad[0] + y.axle_angle_rad[0] + ca.atan2(y.sideways_mps[0], along_mps)
    error_rad = course_rad - memory.path_heading_rad
    slip_rad = ideal_steering(error_rad, memory.path_error_m, speed_mps, setup.steer_gain_mps2_per_rad, setup.step_s)
    steer_rad = clip(course_rad - x.heading_rad + slip_rad, -setup.lock_rad, setup.lock_rad)
    drive_mps2 = (1 - command.braking) * _SPEED_GAIN_PER_S * (command.speed_mps - speed_mps)

    units, wheels = model.topology.units, 2 * model.topology.axles
    inputs = {
        "steer_rad": steer_rad,
        "motor_force_n": [drive_mps2 * mass_kg for mass_kg in setup.driven_mass_kg],
        "brake_force_n": [command.braking * force_n for force_n in setup.full_brake_n],
        "friction": [setup.friction] * wheels,
        "gravity_x_mps2": [0] * units,
        "gravity_y_mps2": [command.gravity_y_mps2] * units,
    }
    x.steer_rad, x.motor_force_n = [steer_rad], inputs["motor_force_n"]
    if model.structure.relaxation:
        x.stored_slip_y[0] = ca.tan(course_rad - x.heading_rad - steer_rad)
    travel_m = speed_mps * setup.step_s
    memory.path_heading_rad += travel_m * command.curvature_per_m
    memory.path_error_m += travel_m * ca.sin(error_rad)
    results = [model.states.join(vars(x)), model.inputs.join(inputs), MEMORY.join(vars(memory))]
    return ca.Function("driver", list(vectors), results)
