"""Signals to messages and back, and the quality of service with which they travel."""

from array import array
from typing import Any

import numpy as np
import vmm.msg
from builtin_interfaces.msg import Time
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from vmm_core.model.messages import message_fields, stamp
from vmm_core.model.signals import Signal

LATCHED_QOS = QoSProfile(depth=1, reliability=ReliabilityPolicy.RELIABLE, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# On a truck or a played bag, an old signal is worth nothing, and none may hold its sender up.
LIVE_QOS = QoSProfile(depth=10, reliability=ReliabilityPolicy.BEST_EFFORT, durability=DurabilityPolicy.VOLATILE)
# For those who watch: they can never hold a publisher up.
NEWEST_QOS = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT, durability=DurabilityPolicy.VOLATILE)

ANNOUNCEMENTS = "announcements"
# ROS's own tools look for these at the root, whatever the namespace.
CLOCK, TF = "/clock", "/tf"


def message_type(kind: type[Signal]) -> Any:
    return getattr(vmm.msg, kind.__name__)


def time_of(tick: int) -> Time:
    """In a simulation or a log."""
    return Time(**stamp(tick))


def to_message(signal: Signal) -> Any:
    fields = message_fields(signal).items()
    values = {name: array("d", value.tobytes()) if isinstance(value, np.ndarray) else value for name, value in fields}
    return message_type(type(signal))(**values)
