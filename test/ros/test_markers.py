from dataclasses import replace

import numpy as np
import pytest
from builtin_interfaces.msg import Time
from rclpy.serialization import serialize_message
from visualization_msgs.msg import MarkerArray

from vmm_core import load_setup
from vmm_core.simulation.graph import simulation_graph
from vmm_core.simulation.runner import Runner
from vmm_nodes import shapes


def test_markers_stand_where_the_truck_is():
    setup = load_setup("brake-in-turn", controller="predictor")
    runner = Runner(simulation_graph(setup))
    for tick in range(220):
        runner.step(tick)
    state, plant, risk = (runner.newest[topic] for topic in ("state", "plant_status", "jackknife_risk"))
    forces, path = shapes.wheel_forces(setup.vehicle, state, plant), shapes.predicted_path(risk)
    markers = [*shapes.road(setup.road, 1.75), *shapes.units(setup.vehicle, state), forces, path]
    assert serialize_message(MarkerArray(markers=markers))

    from_centre_m = [np.hypot(point.x, point.y - 72) for point in forces.points]
    assert from_centre_m[0] == pytest.approx(72 - 2.09 / 2, abs=0.3)  # The left front wheel, in a left turn.
    assert from_centre_m[1] < from_centre_m[0]  # Its force points inwards.
    assert path.points[0].x == pytest.approx(state.x_m[0], abs=1)
    assert shapes.predicted_path(replace(risk, warning=True)).color.r > 0.9
    assert [frame.child_frame_id for frame in shapes.frames(state, Time())] == ["unit0", "unit1"]
