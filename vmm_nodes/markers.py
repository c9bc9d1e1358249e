"""What RViz shows: the road, the units, wheel forces, the predicted path and traffic; and the units' frames on tf."""

from typing import Any

from visualization_msgs.msg import MarkerArray

from vmm_core.onboard.deployment.processes import MARKERS
from vmm_core.onboard.node import topic_types
from vmm_nodes import shapes
from vmm_nodes.messages import LATCHED_QOS, NEWEST_QOS, TF
from vmm_nodes.process import VmmNode, run_node

try:
    from tf2_msgs.msg import TFMessage
except ImportError:
    TFMessage = None

_FRAME_PERIOD_S = 1 / 30


class Markers:
    def __init__(self, node: VmmNode) -> None:
        road, self._node, self._drawn_tick = [], node, -1
        if node.parameters.is_live():
            live = node.parameters.declare_live(last=True)
            self._vehicle, types = live.load()[0], topic_types(live.graph())
        else:
            from vmm_core.simulation.graph import simulation_graph
            from vmm_core.simulation.over_ros.arguments import RunArguments

            node.in_lockstep = True
            setup = node.parameters.declare(RunArguments(), last=True).load()
            self._vehicle, types = setup.plant_vehicle, topic_types(simulation_graph(setup))
            if not setup.scenario.road.is_open_plain:
                road = shapes.road(setup.road, setup.scenario.road.max_path_error_m)
        self._state_topic = "true_state" if "true_state" in types else "state"
        self._newest: dict[str, Any] = {}
        for topic in types.keys() & {self._state_topic, "plant_status", "jackknife_risk", "traffic"}:
            node.listen_to(types[topic], topic, self._newest.__setitem__, NEWEST_QOS)
        node.create_publisher(MarkerArray, "markers/road", LATCHED_QOS).publish(shapes.stamped(road, node.stamp(0)))
        self._markers = node.create_publisher(MarkerArray, "markers/vehicle", LATCHED_QOS)
        self._frames = node.create_publisher(TFMessage, TF, 100) if TFMessage else None
        node.every(_FRAME_PERIOD_S, self._draw)

    def _draw(self) -> None:
        state, plant, risk = map(self._newest.get, (self._state_topic, "plant_status", "jackknife_risk"))
        if not state or state.tick == self._drawn_tick:
            return
        self._drawn_tick = state.tick
        markers = shapes.units(self._vehicle, state)
        if plant:
            markers.append(shapes.wheel_forces(self._vehicle, state, plant))
        if traffic := self._newest.get("traffic"):
            markers += shapes.other_vehicles(traffic)
        if risk:
            markers.append(shapes.predicted_path(risk))
        stamp = self._node.stamp(state.tick)
        self._markers.publish(shapes.stamped(markers, stamp))
        if self._frames:
            self._frames.publish(TFMessage(transforms=shapes.frames(state, stamp)))


def main() -> int:
    return run_node(MARKERS, Markers)
