"""The road, the units, the traffic, the wheel forces and the predicted path as RViz markers in the fixed frame."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, Pose, Quaternion, Transform, TransformStamped, Vector3
from std_msgs.msg import ColorRGBA, Header
from transforms3d.euler import euler2quat
from visualization_msgs.msg import Marker, MarkerArray

from vmm_core.model.signals import Array, JackknifeRisk, PlantStatus, Traffic, VehicleState
from vmm_core.model.vehicle.vehicle import Vehicle

if TYPE_CHECKING:
    from vmm_core.simulation.road.road import Road

FIXED_FRAME = "map"

_TRACTOR, _TRAILER = ColorRGBA(r=0.1, g=0.45, b=0.8, a=0.85), ColorRGBA(r=0.8, g=0.8, b=0.82, a=0.7)
_PAINT, _FORCE = ColorRGBA(r=0.9, g=0.9, b=0.9, a=1.0), ColorRGBA(r=1.0, g=0.7, b=0.1, a=1.0)
_SAFE, _WARNED = ColorRGBA(r=0.2, g=0.8, b=0.4, a=1.0), ColorRGBA(r=0.95, g=0.2, b=0.2, a=1.0)
_WITH, _ONCOMING = ColorRGBA(r=0.95, g=0.65, b=0.1, a=0.9), ColorRGBA(r=0.85, g=0.25, b=0.3, a=0.9)
_CAR_HEIGHT_M, _TRUCK_HEIGHT_M, _LONGEST_CAR_M = 1.5, 3.5, 7.0
_METRES_PER_N = 2e-4
_FLOOR_M, _BODY_HEIGHT_M = 1.0, 2.5


def road(shape: "Road", clearance_m: float) -> list[Marker]:
    """The edges, and the centre line or the lines between the lanes."""
    points = int(np.clip(shape.length_m, 50, 5000))
    lines = [shape.outline(left_m, points=points) for left_m in shape.lines_m(clearance_m + 1.25)]
    return [_line("road", index, line, 0.15 if index < 2 else 0.05, _PAINT) for index, line in enumerate(lines)]


def units(vehicle: Vehicle, state: VehicleState) -> list[Marker]:
    bodies = vehicle.units
    x_m, y_m = _placed(state, np.arange(vehicle.unit_count), (bodies.front_x_m + bodies.rear_x_m) / 2, 0)
    return [
        _box(
            "units",
            unit,
            (x_m[unit], y_m[unit], _FLOOR_M + _BODY_HEIGHT_M / 2),
            (bodies.front_x_m[unit] - bodies.rear_x_m[unit], bodies.width_m[unit], _BODY_HEIGHT_M),
            _rotation(state, unit),
            _TRAILER if unit else _TRACTOR,
        )
        for unit in range(vehicle.unit_count)
    ]


def other_vehicles(traffic: Traffic) -> list[Marker]:
    heights_m = np.where(traffic.length_m > _LONGEST_CAR_M, _TRUCK_HEIGHT_M, _CAR_HEIGHT_M)
    return [
        _box(
            "traffic",
            index,
            (traffic.x_m[index], traffic.y_m[index], height_m / 2),
            (traffic.length_m[index], traffic.width_m[index], height_m),
            _quaternion(0.0, traffic.heading_rad[index]),
            _ONCOMING if traffic.speed_mps[index] < 0 else _WITH,
        )
        for index, height_m in enumerate(heights_m)
    ]


def wheel_forces(vehicle: Vehicle, state: VehicleState, plant: PlantStatus) -> Marker:
    """A line from each contact patch, a metre long for 5 kN."""
    axles = vehicle.axles
    unit, left_m = np.repeat(axles.unit, 2), np.outer(axles.track_m / 2, [1, -1]).ravel()
    start = _placed(state, unit, np.repeat(axles.x_m, 2), left_m)
    steer_rad = np.repeat(axles.steer_ratio, 2) * np.append(state.steer_rad, state.articulation_rad)[unit]
    force_n = (plant.tyre_force_x_n + 1j * plant.tyre_force_y_n) * np.exp(1j * (state.heading_rad[unit] + steer_rad))
    end = start + _METRES_PER_N * np.array([force_n.real, force_n.imag])
    return _line("wheel_forces", 0, np.vstack([start, end]).T.reshape(-1, 2), 0.12, _FORCE, Marker.LINE_LIST)


def predicted_path(risk: JackknifeRisk) -> Marker:
    path = np.column_stack([risk.path_x_m, risk.path_y_m])
    marker = _line("predicted_path", 0, path, 0.25, _WARNED if risk.warning else _SAFE)
    marker.action = Marker.ADD if len(path) > 1 else Marker.DELETE
    return marker


def stamped(markers: list[Marker], stamp: Time) -> MarkerArray:
    for marker in markers:
        marker.header.stamp = stamp
    return MarkerArray(markers=markers)


def frames(state: VehicleState, stamp: Time) -> list[TransformStamped]:
    """unit0, unit1 and so on: on the road, under each centre of gravity."""
    return [
        TransformStamped(
            header=Header(stamp=stamp, frame_id=FIXED_FRAME),
            child_frame_id=f"unit{unit}",
            transform=Transform(translation=Vector3(x=x_m, y=y_m), rotation=_rotation(state, unit)),
        )
        for unit, (x_m, y_m) in enumerate(zip(state.x_m.tolist(), state.y_m.tolist(), strict=True))
    ]


def _box(
    group: str, index: int, centre_m: Iterable[float], size_m: Iterable[float], turn: Quaternion, colour: ColorRGBA
) -> Marker:
    pose = Pose(position=Point(**_xyz(centre_m)), orientation=turn)
    return _marker(group, index, type=Marker.CUBE, pose=pose, scale=Vector3(**_xyz(size_m)), color=colour)


def _quaternion(roll_rad: float, heading_rad: float) -> Quaternion:
    w, x, y, z = euler2quat(roll_rad, 0, heading_rad).tolist()
    return Quaternion(x=x, y=y, z=z, w=w)


def _rotation(state: VehicleState, unit: int) -> Quaternion:
    return _quaternion(state.roll_rad[unit], state.heading_rad[unit])


def _placed(state: VehicleState, unit: Any, ahead_m: Array, left_m: Any) -> Array:
    """x and y, in the fixed frame, of points on these units."""
    place = state.x_m[unit] + 1j * state.y_m[unit] + (ahead_m + 1j * left_m) * np.exp(1j * state.heading_rad[unit])
    return np.array([place.real, place.imag])


def _line(
    group: str, index: int, rows: Array, width_m: float, colour: ColorRGBA, kind: int = Marker.LINE_STRIP
) -> Marker:
    points = [Point(x=x_m, y=y_m, z=0.05) for x_m, y_m in rows.tolist()]
    return _marker(group, index, type=kind, points=points, scale=Vector3(x=width_m), color=colour)


def _marker(group: str, index: int, **fields: Any) -> Marker:
    return Marker(header=Header(frame_id=FIXED_FRAME), ns=group, id=index, **fields)


def _xyz(values: Iterable[float]) -> dict[str, float]:
    return dict(zip("xyz", map(float, values), strict=True))
