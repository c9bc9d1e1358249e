"""Your own simulator as vmm's plant. This one is kinematic: every wheel goes where it points.

vmm sim s-curve --plant MyPlant --plugin examples/my_plant.py
"""

import math

import numpy as np

GRAVITY_MPS2 = 9.81


class MyPlant:
    """A tractor and one trailer. vmm works out all that this leaves out, such as wheel speeds and loads."""

    def __init__(self, vehicle, rolling_resistance=0.006):
        self.mass_kg, self.rolling_resistance = vehicle.mass_kg, rolling_resistance
        self.radius_m = vehicle.axles.wheel_radius_m.mean()
        self.wheelbase_m, self.trailer_wheelbase_m = vehicle.wheelbase_m
        self.rear_axle_x_m = vehicle.axles.x_m[0] - self.wheelbase_m  # Forward from the centre of gravity.
        self.hitch_x_m = vehicle.units.rear_coupling_x_m[0]

    def reset(self, start):
        kept = "speed_mps", "unit0.x_m", "unit0.y_m", "unit0.heading_rad", "unit1.heading_rad"
        self.speed_mps, self.x_m, self.y_m, self.heading_rad, self.trailer_heading_rad = (start[name] for name in kept)
        return self.step(0.0, start)

    def step(self, step_s, inputs):
        def force_n(torque):
            return sum(value for name, value in inputs.items() if name.endswith(torque)) / self.radius_m

        # Motors and the grade change the speed; brakes and rolling resistance can only bring it to zero.
        speed = self.speed_mps + step_s * (
            force_n("motor_torque_nm") / self.mass_kg - GRAVITY_MPS2 * inputs["unit0.grade"]
        )
        slowing = step_s * (force_n("brake_torque_nm") / self.mass_kg + GRAVITY_MPS2 * self.rolling_resistance)
        self.speed_mps = speed = speed - np.clip(speed, -slowing, slowing)

        yaw_rate = speed * math.tan(inputs["steer_rad"]) / self.wheelbase_m
        sideways = -yaw_rate * self.rear_axle_x_m
        articulation = self.heading_rad - self.trailer_heading_rad
        hitch_sideways = speed * math.sin(articulation) + (sideways + yaw_rate * self.hitch_x_m) * math.cos(
            articulation
        )
        trailer_yaw_rate = hitch_sideways / self.trailer_wheelbase_m

        self.x_m += step_s * (speed * math.cos(self.heading_rad) - sideways * math.sin(self.heading_rad))
        self.y_m += step_s * (speed * math.sin(self.heading_rad) + sideways * math.cos(self.heading_rad))
        self.heading_rad += step_s * yaw_rate
        self.trailer_heading_rad += step_s * trailer_yaw_rate
        return {
            "speed_mps": speed,
            "lateral_velocity_mps": sideways,
            "unit0.x_m": self.x_m,
            "unit0.y_m": self.y_m,
            "unit0.heading_rad": self.heading_rad,
            "unit0.yaw_rate_radps": yaw_rate,
            "unit1.heading_rad": self.trailer_heading_rad,
            "unit1.yaw_rate_radps": trailer_yaw_rate,
        }
