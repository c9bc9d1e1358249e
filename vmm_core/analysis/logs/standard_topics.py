"""The standard messages of ROS as named values. They follow REP 103, whose axes are vmm's."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

from vmm_core.analysis.logs.samples import INERTIAL, ODOMETRY

_LEAST_GRAVITY_MPS2 = 7  # An IMU that reads less has had gravity taken out.
_UPRIGHT = math.cos(math.radians(30))


def standard_layout(topic: str, kind: str) -> tuple[list[str], Callable[[Any], Sequence[float]], int] | None:
    """Names, how to get their values from a message, and their rank. None for any other type, or for a command."""
    numbered = re.search(r"unit_?([0-7])(?!\d)", topic)
    unit = f"unit{numbered[1] if numbered else int('trailer' in topic.lower())}."
    if kind == "sensor_msgs/msg/Imu":
        own = ("yaw_rate_radps", "longitudinal_acceleration_mps2", "lateral_acceleration_mps2")
        return [unit + name for name in own], _inertial, INERTIAL
    if unit != "unit0." or re.search("cmd|command|target|setpoint|desired|reference", topic.lower()):
        return None
    motion = ["speed_mps", "unit0.yaw_rate_radps"]
    if kind == "nav_msgs/msg/Odometry":
        return [*motion, "unit0.x_m", "unit0.y_m", "unit0.heading_rad"], _odometry, ODOMETRY
    if kind == "geometry_msgs/msg/TwistStamped":
        return motion, lambda message: _twist(message.twist), ODOMETRY
    if kind == "geometry_msgs/msg/TwistWithCovarianceStamped":
        return motion, lambda message: _twist(message.twist.twist), ODOMETRY
    return None


def is_upright(imu: Any) -> bool:
    """An IMU that reports no gravity counts as upright, since nothing says otherwise."""
    force = imu.linear_acceleration
    size = math.hypot(force.x, force.y, force.z)
    return not size > _LEAST_GRAVITY_MPS2 or force.z > _UPRIGHT * size


def _inertial(imu: Any) -> tuple[float, ...]:
    """A covariance that starts with -1 marks a value that the device does not give."""
    has_rate = math.nan if imu.angular_velocity_covariance[0] == -1 else 1
    has_acceleration = math.nan if imu.linear_acceleration_covariance[0] == -1 else 1
    return (
        has_rate * imu.angular_velocity.z,
        has_acceleration * imu.linear_acceleration.x,
        has_acceleration * imu.linear_acceleration.y,
    )


def _twist(twist: Any) -> tuple[float, ...]:
    return math.copysign(math.hypot(twist.linear.x, twist.linear.y), twist.linear.x), twist.angular.z


def _odometry(odometry: Any) -> tuple[float, ...]:
    at, q = odometry.pose.pose.position, odometry.pose.pose.orientation
    heading_rad = math.atan2(2 * (q.w * q.z + q.x * q.y), 1 - 2 * (q.y * q.y + q.z * q.z))
    return *_twist(odometry.twist.twist), at.x, at.y, heading_rad
