"""The life of a node's process: start, spin on one thread, and end with a message in place of a traceback."""

import gc
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from itertools import pairwise
from pathlib import Path
from typing import Any

import rclpy
from builtin_interfaces.msg import Time
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future

from vmm_core.model.messages import signal_from
from vmm_core.model.signals import Signal
from vmm_core.onboard.deployment.parameters import params_file_warnings
from vmm_core.onboard.deployment.run_notes import STARTER_VARIABLE, RunNotes
from vmm_core.support.errors import BAD_INPUT, BROKE_OFF, InputError, RunError
from vmm_core.support.interruption import Interruption
from vmm_nodes.messages import message_type, time_of
from vmm_nodes.parameters import Parameters

try:
    from rclpy.experimental import EventsExecutor as Executor
except ImportError:
    Executor = SingleThreadedExecutor

_POLL_S = 0.2


class VmmNode(Node):
    """Callbacks given to `listen`, `listen_to` and `every` end the node if they raise, and stop once it has ended."""

    def __init__(self, name: str) -> None:
        super().__init__(name, automatically_declare_parameters_from_overrides=True)
        self.parameters = Parameters(self)
        self.notes = RunNotes.of_this_process()
        self.done = Future()
        self.at_end = ExitStack()
        self.in_lockstep = False

    def stamp(self, tick: int) -> Time:
        """ROS time, for what was made at this tick. In lockstep that is the tick's own, whenever /clock arrives."""
        return time_of(tick) if self.in_lockstep else self.get_clock().now().to_msg()

    def end(self, error: Exception | None = None) -> None:
        if not self.done.done():
            self.done.set_result(error)

    def listen(self, kind: Any, topic: str, callback: Callable[[Any], None], qos: QoSProfile) -> None:
        self.create_subscription(kind, topic, self._guarded(callback), qos)

    def listen_to(self, kind: type[Signal], topic: str, put: Callable[[str, Any], None], qos: QoSProfile) -> None:
        self.listen(message_type(kind), topic, lambda message: put(topic, signal_from(kind, message)), qos)

    def every(self, period_s: float, callback: Callable[[], None]) -> None:
        """Of wall time, whatever use_sim_time says."""
        steady = rclpy.clock.Clock(clock_type=rclpy.clock.ClockType.STEADY_TIME)
        self.create_timer(period_s, self._guarded(callback), clock=steady)

    def _guarded(self, callback: Callable[..., None]) -> Callable[..., None]:
        def guarded(message: Any = None) -> None:
            try:
                if not self.done.done():
                    callback(*([] if message is None else [message]))
            except Exception as error:
                self.end(error)

        return guarded


def run_node(name: str, attach: Callable[[VmmNode], object]) -> int:
    """Make a node, let `attach` give it its work, and spin it. Returns the exit status."""
    logging.basicConfig(format="%(message)s")
    logging.getLogger("vmm").setLevel(logging.INFO)
    notes = RunNotes.of_this_process()
    try:
        with Interruption() as interruption:
            _end_with_the_starter()
            _spin(name, attach, interruption)
    except KeyboardInterrupt:
        pass
    except (InputError, RunError) as error:
        if notes:
            notes.break_off(str(error))
        else:
            print(f"vmm: {error}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else BROKE_OFF
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)  # A second one would only spoil the exit.
    return 0


def _spin(name: str, attach: Callable[[VmmNode], object], interruption: Interruption) -> None:
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    with ExitStack() as stack:
        stack.callback(rclpy.try_shutdown)
        node = VmmNode(name)
        stack.callback(node.destroy_node)
        stack.enter_context(node.at_end)
        if STARTER_VARIABLE not in os.environ:  # A starter has checked the file against all the nodes.
            _warn_of_params_files(node)
        attach(node)
        gc.freeze()  # A full collection would otherwise walk all that was imported, for several ticks.
        interruption.defer()
        node.every(_POLL_S, lambda: node.end() if interruption.caught or _has_broken_off(node) else None)
        executor = Executor()
        stack.callback(executor.shutdown)
        executor.add_node(node)
        while not node.done.done():  # With no timeout, Jazzy's EventsExecutor spins on an overflowed wait.
            executor.spin_until_future_complete(node.done, timeout_sec=1.0)
        if error := node.done.result():
            raise error


def _has_broken_off(node: VmmNode) -> bool:
    return bool(node.notes and node.notes.reason())


def _warn_of_params_files(node: VmmNode) -> None:
    """ROS itself passes over whatever a file says of another name."""
    for flag, path in pairwise(sys.argv):
        if flag == "--params-file":
            for warning in params_file_warnings(Path(path), node.get_fully_qualified_name()):
                node.get_logger().warning(warning)


def _end_with_the_starter() -> None:
    """A starter that is killed cannot end its nodes, so they watch it."""

    def watch(starter: int) -> None:
        while os.getppid() == starter:
            time.sleep(_POLL_S)
        os.kill(os.getpid(), signal.SIGTERM)

    if starter := os.environ.get(STARTER_VARIABLE):
        threading.Thread(target=watch, args=[int(starter)], daemon=True).start()
