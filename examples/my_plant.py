"""Your own simulator as vmm's plant. This one understeers, but never slides.

vmm sim s-curve --plant MyPlant --plugin examples/my_plant.py
"""

from math import cos, sin, tan

import numpy as np

GRAVITY_MPS2 = 9.81


class MyPlant:
    """A tractor and one trailer. vmm works out all that this leaves out, such as wheel speeds and loads."""

    def __init__(self, vehicle, rolling_resistance=0.006):
        axles = vehicle.axles
        self.rolling_resistance = rolling_resistance
        self.nm_per_mps2 = vehicle.mass_kg * axles.wheel_radius_m.mean()
        self.wheelbase_m, self.trailer_wheelbase_m = vehicle.wheelbase_m
        self.understeer_rad_per_mps2 = (1 / axles.cornering_per_rad[0] - 1 / axles.cornering_per_rad[1]) / GRAVITY_MPS2
        self.rear_axle_x_m = axles.x_m[0] - self.wheelbase_m  # Forward from the centre of gravity, as is the hitch.
        self.hitch_x_m = vehicle.units.rear_coupling_x_m[0]

    def reset(self, start):
        self.speed_mps, self.x_m, self.y_m = start["speed_mps"], start["unit0.x_m"], start["unit0.y_m"]
        self.heading_rad, self.trailer_heading_rad = start["unit0.heading_rad"], start["unit1.heading_rad"]
        return self.step(0.0, start)

    def step(self, step_s, inputs):
        motors_nm = sum(value for name, value in inputs.items() if name.endswith("motor_torque_nm"))
        brakes_nm = sum(value for name, value in inputs.items() if name.endswith("brake_torque_nm"))
        speed = self.speed_mps + step_s * (motors_nm / self.nm_per_mps2 - GRAVITY_MPS2 * inputs["unit0.grade"])
        slowing = step_s * (brakes_nm / self.nm_per_mps2 + GRAVITY_MPS2 * self.rolling_resistance)
        self.speed_mps = speed = speed - np.clip(speed, -slowing, slowing)  # Brakes stop a truck, and never reverse it.

        yaw_rate = speed * tan(inputs["steer_rad"]) / (self.wheelbase_m + self.understeer_rad_per_mps2 * speed**2)
        sideways = -yaw_rate * self.rear_axle_x_m
        hitch_sideways = sideways + yaw_rate * self.hitch_x_m
        articulation = self.heading_rad - self.trailer_heading_rad
        trailer_yaw_rate = (speed * sin(articulation) + hitch_sideways * cos(articulation)) / self.trailer_wheelbase_m

        self.x_m += step_s * (speed * cos(self.heading_rad) - sideways * sin(self.heading_rad))
        self.y_m += step_s * (speed * sin(self.heading_rad) + sideways * cos(self.heading_rad))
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
