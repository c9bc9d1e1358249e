"""The names of a plant's values for one vehicle, and the place of each in a flat vector."""

from collections.abc import Mapping

from vmm_core.model.dynamics.layout import Layout
from vmm_core.model.vehicle.vehicle import Vehicle

# Each quantity, and what it belongs to.
INPUTS = {
    "steer_rad": "vehicle",
    **dict.fromkeys(("motor_torque_nm", "brake_torque_nm", "friction"), "wheel"),
    **dict.fromkeys(("grade", "bank"), "unit"),
}
START = {
    **dict.fromkeys(("speed_mps", "lateral_velocity_mps"), "vehicle"),
    **dict.fromkeys(("x_m", "y_m", "heading_rad", "yaw_rate_radps", "roll_rad"), "unit"),
    "wheel_speed_radps": "wheel",
}
MOTION = {
    **START,
    **dict.fromkeys(("steer_rad", "slip_control_active"), "vehicle"),
    **dict.fromkeys(("roll_rate_radps", "longitudinal_acceleration_mps2", "lateral_acceleration_mps2"), "unit"),
    **dict.fromkeys(("coupling_force_x_n", "coupling_force_y_n"), "trailer"),
    "side_slip_rad": "axle",
    **dict.fromkeys(("motor_torque_nm", "brake_torque_nm"), "wheel"),
    **dict.fromkeys(("wheel_load_n", "tyre_force_x_n", "tyre_force_y_n"), "wheel"),
}


class Names:
    """`layout` finds a quantity in a vector, and `names` spells each of the vector's values."""

    def __init__(self, vehicle: Vehicle, quantities: Mapping[str, str]) -> None:
        units = [f"unit{unit}." for unit in range(vehicle.unit_count)]
        axles, wheels = ([f"{name}." for name in names] for names in (vehicle.axle_names, vehicle.wheel_names))
        owners = {"vehicle": [""], "unit": units, "trailer": units[1:], "axle": axles, "wheel": wheels}
        self.names = [owner + quantity for quantity, kind in quantities.items() for owner in owners[kind]]
        self.layout = Layout(
            **{quantity: None if kind == "vehicle" else len(owners[kind]) for quantity, kind in quantities.items()}
        )


def required_motion(vehicle: Vehicle) -> list[str]:
    """What every plant must give. All else can be worked out from it."""
    units = range(vehicle.unit_count)
    per_unit = [f"unit{unit}.{quantity}" for unit in units for quantity in ("heading_rad", "yaw_rate_radps")]
    return ["speed_mps", "lateral_velocity_mps", "unit0.x_m", "unit0.y_m", *per_unit]
