"""The text of docs/trace-columns.md. The columns come from the code, and each must have its meaning here."""

import re
from collections.abc import Iterable

from tools.markdown import GENERATED, table
from vmm_core.model import signals
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.onboard.node import topic_types
from vmm_core.simulation.graph import simulation_graph
from vmm_core.simulation.setup import load_setup
from vmm_core.simulation.trace.columns import Column
from vmm_core.simulation.trace.trace_columns import replay_columns, run_columns, trailer_columns


def _coded(meaning: str, words: tuple[str, ...]) -> str:
    codes = (f"{code} {word or 'none'}" for code, word in enumerate(words))
    return f"{meaning}: {', '.join(codes)}."


_MEANINGS = {
    "time_s": "Time since the start.",
    "speed_mps": "The first unit's speed; negative in reverse.",
    "steer_rad": "The road wheel angle of the first axle.",
    "distance_m": "Distance along the road, or driven on an open plain.",
    "path_error_m": "How far the first axle is left of the road's centre line.",
    "asked_force_n": "The driver's demand. Positive propels, and negative brakes.",
    "given_force_n": "The force that the combination allocator gave to all units together.",
    "active_limit": _coded("[Why](control.md#the-combination-allocator) force was moved", signals.ACTIVE_LIMITS),
    "regenerated_kwh": "Electrical energy recovered so far.",
    "unitN.x_m": "The position of the unit's centre of gravity, in the fixed frame.",
    "unitN.y_m": "Likewise.",
    "unitN.heading_rad": "The unit's yaw angle.",
    "unitN.yaw_rate_radps": "The unit's yaw rate.",
    "unitN.lateral_acceleration_mps2": "The unit's lateral acceleration, without gravity.",
    "unitN.articulation_rad": "The heading of the unit ahead, less this unit's.",
    "unitN.side_slip_rad": "The side slip angle of the unit's rear axles, averaged by load.",
    "unitN.roll_rad": "The roll angle of the unit's body.",
    "unitN.load_transfer": "The unit's right less left wheel loads, over their sum. At ±1 one side has lifted.",
    "unitN.force_x_n": "The longitudinal force of the unit's tyres; in a replay, that of its motors and brakes.",
    "unitN.driven_force_n": "The force allocated to the unit's driven axles, by motor or brake.",
    "unitN.least_force_n": "The least that the envelope and the actuators allow there, beside the other forces.",
    "unitN.most_force_n": "Likewise, the most.",
    "unitN.yaw_moment_nm": "The corrective yaw moment allocated to the unit.",
    "unitN.state_of_charge": "The battery's charge, from 0 to 1; 0.5 if the unit has none.",
    "undriven_force_n": "The braking allocated to all undriven axles together.",
    "undriven_least_force_n": "The hardest braking that the envelope and the brakes allow there.",
    "slip_control_active": "1 while the truck's own ABS or traction control acts.",
    "unitN.axleM.load_n": "The axle's vertical load.",
    "unitN.axleM.SIDE.motor_torque_nm": "The torque that the wheel's motor gives.",
    "unitN.axleM.SIDE.brake_torque_nm": "The torque of the wheel's service brake; never negative.",
    "fault": "1 while the supervisor reports a fault, or the truck has refused vmm's commands.",
    "mode": _coded("The supervisor's [mode](your-vehicle.md#hazards)", signals.MODES),
    "engaged": "1 while the actuators follow vmm, and 0 while they follow the truck's own path.",
    "friction": "The estimated friction, if the estimator runs.",
    "friction_low": "The cautious end of that estimate.",
    "known_friction": "The friction that the controller is told, if no estimator runs.",
    "warning": "1 while the predictor warns. This and the next four need the predictor.",
    "risk_mode": _coded("The loss that it foresees", signals.RISK_MODES),
    "likelihood": "The share of its rollouts that are lost.",
    "time_left_s": "The time until that loss, or the horizon if none is foreseen.",
    "redistribution": "How far it moves force: from 0, as preferred, to 1, by load and with no propulsion.",
    "gap_m": "The gap to the vehicle ahead, if there is traffic.",
    "consumed_kwh": "Electrical energy that the motors have taken so far, without what they gave back.",
    "unitN.line_power_w": "Power from the overhead line.",
    "unitN.battery_power_w": "Power from the battery's terminals; negative charges it.",
    "unitN.motor_power_w": "Electrical power to the unit's motors.",
    "unitN.pantograph_height": "From 0, down, to 1, at the wire.",
    "manoeuvre": _coded("What the [highway pilot](highway.md) is doing", signals.MANOEUVRES),
    "solver": _coded("The state of its solver", signals.SOLVER_STATES),
    "desired_speed_mps": "The speed that the pilot aims for.",
    "desired_gap_m": "The gap that the pilot aims for.",
    "path_offset_m": "Where the pilot wants the first axle, left of the road's centre line.",
    "least_wheel_load_n": "The load on the lightest wheel. At 0 it has lifted.",
    "road_friction": "The true friction, under the wheel that has least.",
    "net_consumed_kwh": "Energy from batteries and wire so far, less what went back; the summary's `consumed_kwh`.",
    "fuel_l": "Diesel burnt so far.",
    "friction_brake_kwh": "Heat in the service brakes so far.",
    "retarder_kwh": "Heat in the retarders so far.",
    "unitN.drawn_kwh": "Electrical energy that the unit's motors have taken so far.",
    "unitN.regenerated_kwh": "Likewise, given back.",
    "unitN.fuel_l": "The unit's part of `fuel_l`.",
    "unitN.friction_brake_kwh": "The unit's part of `friction_brake_kwh`.",
    "unitN.charge_limit_w": "The most power that the unit's motors may brake with; 1e7 is no limit.",
    "cornering_cause": _coded("Why the cornering guard lowers the demand", signals.CORNERING_CAUSES),
    "safe_speed_mps": "The speed that it advises for the bends ahead; NaN without `road_ahead`.",
    "unitN.foreseen_load_transfer": "The load transfer that it expects of the unit in this bend, under a high load.",
    "envelope_margin": "Of the recorded forces: 1 with no force, 0 at the envelope's edge, and down to −1 outside.",
    "unitN.allocated_force_n": "The force that vmm's allocators would have chosen for the unit.",
    "unitN.commanded_force_n": "What the supervisor would have let through of that.",
    "trailer.speed_mps": "For [a trailer alone](your-trailer.md): its speed, from its wheels.",
    "trailer.motor_force_n": "The recorded force of its motors.",
    "trailer.commanded_motor_force_n": "The force that vmm would have asked of them.",
    "trailer.commanded_brake_force_n": "Likewise, of its brakes.",
    "trailer.kingpin_force_n": "The measured pull at the kingpin, if it has that sensor.",
}
_OPENING = f"""# Trace columns

{GENERATED} A run's `trace.csv`, and `run.trace` in
Python, have a row for every 10 ms. Values are in SI units, with x forward, y to the left and z up.

`unitN` counts the units from 0 at the front, `axleM` a unit's axles likewise, and `SIDE` is `left` or `right`. The
columns of a block that does not run are left out, and [your own blocks](your-controller.md) add theirs at the end.
"""


def trace_text() -> str:
    setup = load_setup("highway-follow", overrides={"sensors": "realistic"})  # It has every optional block.
    topics = set(topic_types(simulation_graph(setup)))
    of_runs = _names([*run_columns(setup.vehicle, topics), *run_columns(setup.vehicle, topics - {"true_state"})])
    of_replays = _names([*replay_columns(setup.vehicle), *trailer_columns(load_vehicle("diesel-e-trailer"))])
    if stale := _MEANINGS.keys() ^ {*of_runs, *of_replays}:
        raise ValueError(f"These are columns without a meaning, or meanings without a column: {sorted(stale)}")
    rows = [
        (f"`{name}`", "✓" * (name in of_runs), "✓" * (name in of_replays), _MEANINGS[name])
        for name in dict.fromkeys([*of_runs, *of_replays])
    ]
    kinds = "A simulation's columns hold the true motion, and a replay's hold the estimated one.\n"
    return "\n".join([_OPENING, kinds, table(["Column", "Simulation", "Replay", "Meaning"], rows)])


def _names(columns: Iterable[Column]) -> list[str]:
    names = "\n".join(name for column in columns for name in column.names)
    for pattern, general in ((r"unit\d+", "unitN"), (r"axle\d+", "axleM"), (r"\.(left|right)\.", ".SIDE.")):
        names = re.sub(pattern, general, names)
    return list(dict.fromkeys(names.splitlines()))
