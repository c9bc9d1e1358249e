"""The supervisor's status on /diagnostics: at every change, and once a second."""

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from vmm_core.model.signals import TICK_S, SupervisorStatus
from vmm_nodes.process import VmmNode

_LEVELS = {"normal": DiagnosticStatus.OK, "degraded": DiagnosticStatus.WARN, "fallback": DiagnosticStatus.ERROR}


class Diagnostics:
    def __init__(self, node: VmmNode) -> None:
        self._node, self._publisher = node, node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._said: tuple[object, ...] = ()

    def report(self, status: SupervisorStatus) -> None:
        saying = status.mode, status.faults, status.yielding_to, int(status.tick * TICK_S)
        if saying == self._said:
            return
        self._said = saying
        values = {"mode": status.mode, "faults": status.faults, "yielding_to": status.yielding_to}
        entry = DiagnosticStatus(
            level=_LEVELS[status.mode],
            name="vmm: supervisor",
            message=": ".join(filter(None, [status.mode, status.faults])),
            hardware_id=self._node.get_namespace(),
            values=[KeyValue(key=key, value=value) for key, value in values.items()],
        )
        message = DiagnosticArray(status=[entry])
        message.header.stamp = self._node.stamp(status.tick)
        self._publisher.publish(message)
