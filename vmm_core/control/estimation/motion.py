"""The vehicle model as the filter sees it, symbolically: its motion, and the unknowns that are estimated beside it.

The two-track model runs on a road of high friction whatever the estimate, so that a wrong friction cannot confirm
itself. A tyre that saturates shows instead as a `softening` of its axle group's cornering stiffness.
"""

from types import SimpleNamespace
from typing import Any

import casadi as ca

from vmm_core.dynamics.layout import Layout
from vmm_core.dynamics.model import Model
from vmm_core.dynamics.tyres import clip
from vmm_core.vehicle.vehicle import GRAVITY_MPS2

MODEL_FRICTION = 1.0
PLANAR = ("speed_mps", "lateral_velocity_mps", "yaw_rate_radps", "articulation_rad")
SUSPENSION = ("roll_rad", "roll_rate_radps", "side_force_n", "pitch_moment_nm")
MEASURED_TORQUES = ("motor_torque_nm", "brake_torque_nm")


class Layouts:
    """The filter's four vectors."""

    def __init__(self, model: Model, measured_sizes: dict[str, int | None]) -> None:
        units, axles, sizes = model.topology.units, model.topology.axles, model.states.sizes
        wheels = 2 * axles
        self.estimated = Layout(
            **{name: sizes[name] for name in PLANAR},
            steer_rad=None,
            unexplained_mps2=None,  # The wheels' force beyond what is measured or commanded, over the mass.
            grade=None,
            bank=None,
            log_mass=None,  # Of the mass over that of the model.
            softening=units + 1,  # Logarithmic; of each unit's rear axles, and last of the front axles.
            steer_bias_rad=None,
            yaw_rate_bias_radps=units,
            articulation_bias_rad=units - 1,
        )
        # Carried from tick to tick, with no correction and so no covariance.
        self.carried = Layout(
            **{name: sizes[name] for name in SUSPENSION},
            motor_torque_nm=wheels,
            brake_torque_nm=wheels,
            tread_error=wheels,  # The share by which a wheel reads fast when it rolls freely.
            slip=wheels,
            slip_force_n=wheels,  # Smoothed over the same samples as the slip.
            last_speeds=wheels + 1,
            speed_ages_s=wheels + 1,
            slip_control_s=None,  # For how much longer it is taken to act.
        )
        self.measured = Layout(**measured_sizes)
        self.given = Layout(
            motor_torque_nm=wheels,
            brake_torque_nm=wheels,
            commanded=None,  # 1 if those are vmm's command, and 0 if somebody else drives.
            direction=None,  # Of the gear.
            braking=None,  # 0 if the driver is known not to brake.
            x_m=None,
            y_m=None,
            heading_rad=None,
            wheel_radius_m=axles,
            slip_coefficient=axles,
            driven=axles,
            front=axles,
            delay_s=None,
            speed_noise_mps=None,
            steer_noise_rad=None,
            yaw_rate_noise_radps=None,
            acceleration_noise_mps2=None,
            articulation_noise_rad=None,
        )
        self.arguments = self.estimated, self.carried, self.measured, self.measured, self.given


class Motion:
    """Symbols: `x` estimated, `c` carried, `z` measured and `known` (1 or 0 for each), `g` given, `p` the model's."""

    def __init__(self, model: Model, layouts: Layouts) -> None:
        self.model, self.layouts = model, layouts
        self.wheels = range(2 * model.topology.axles)
        parts = *layouts.arguments, model.parameters
        self.arguments, names = zip(
            *(part.symbols(label) for part, label in zip(parts, "xczkgp", strict=True)), strict=True
        )
        self.x, self.c, self.z, self.known, self.g, self.p = names
        self.radius_m = [self.g.wheel_radius_m[wheel // 2] for wheel in self.wheels]
        self.group_of = [
            [self.g.front[axle] if group == model.topology.units else (1 - self.g.front[axle]) * (group == unit) for group in range(model.topology.units + 1)]
            for axle, unit in enumerate(model.topology.unit_of)
        ]  # fmt: skip
        self.torques_measured = ca.mmin(ca.vertcat(*self._torques_known()))
        self.motor_nm, self.brake_nm = self._torques()
        next_state, outputs = model.step(self._state(), self._inputs(), self._parameters())
        self.next, self.y = model.states.split(next_state), model.outputs.split(outputs)

    def _torques_known(self) -> list[ca.SX]:
        known = self.known
        motors = [ca.fmax(known.motor_torque_nm[wheel], 1 - self.g.driven[wheel // 2]) for wheel in self.wheels]
        return motors + known.brake_torque_nm

    def _torques(self) -> tuple[list[ca.SX], list[ca.SX]]:
        """As measured, or else as commanded, with the unexplained force where it most likely acts."""
        g, c, p = self.g, self.c, self.p
        motor_nm, brake_nm = (
            [ca.if_else(k, z, lagged) for k, z, lagged in zip(*(getattr(each, name) for each in (self.known, self.z, c)), strict=True)]
            for name in MEASURED_TORQUES
        )  # fmt: skip
        forward = ca.if_else(ca.fabs(self.x.speed_mps) > 0.3, ca.sign(self.x.speed_mps), g.direction)
        self.unexplained_n = self.x.unexplained_mps2 * sum(p.mass_kg)
        total_n = sum((m - forward * b) / r for m, b, r in zip(motor_nm, brake_nm, self.radius_m, strict=True))
        self.by_brakes = (forward * (total_n + self.unexplained_n) < 0) * g.braking
        # Slip control takes its force from the wheels that slip.
        weights = [
            p.static_load_n[wheel // 2]
            * (ca.fmax(g.driven[wheel // 2], ca.fmax(self.by_brakes, 1e-6)) + 300 * ca.fmax(ca.fabs(c.slip[wheel]) - 0.04, 0) * (1 - self.torques_measured))
            for wheel in self.wheels
        ]  # fmt: skip
        per_weight_n = self.unexplained_n / sum(weights)
        self.extra_n, self.forward = [per_weight_n * weight for weight in weights], forward
        return motor_nm, brake_nm

    def _state(self) -> ca.SX:
        return self.model.states.join(
            {name: getattr(self.g, name) for name in ("x_m", "y_m", "heading_rad")}
            | {name: getattr(self.x, name) for name in PLANAR}
            | {name: getattr(self.c, name) for name in SUSPENSION}
        )

    def _inputs(self) -> ca.SX:
        """A heavier truck is the model under smaller forces, since its tyres' side forces grow with their load."""
        x, units, lighter = self.x, self.model.topology.units, ca.exp(-self.x.log_mass)
        wheels = zip(self.motor_nm, self.radius_m, self.extra_n, strict=True)
        return self.model.inputs.join(
            {
                "steer_rad": x.steer_rad,
                "motor_force_n": [lighter * torque / radius + extra for torque, radius, extra in wheels],
                "brake_force_n": [lighter * t / r for t, r in zip(self.brake_nm, self.radius_m, strict=True)],
                "friction": [MODEL_FRICTION] * len(self.wheels),
                "gravity_x_mps2": [-GRAVITY_MPS2 * x.grade] * units,
                "gravity_y_mps2": [-GRAVITY_MPS2 * x.bank] * units,
            }
        )

    def _parameters(self) -> ca.SX:
        factors = [ca.exp(-each) for each in self.x.softening]
        self.stiffness_share = [weighted(member, factors) for member in self.group_of]
        cornering = [own * share for own, share in zip(self.p.cornering_per_rad, self.stiffness_share, strict=True)]
        return self.model.parameters.join(vars(self.p) | {"cornering_per_rad": cornering})

    def use(self, wheel: int) -> SimpleNamespace:
        """A wheel's forces over its load."""
        load_n = ca.fmax(self.y.wheel_load_n[wheel], 0.05 * self.p.static_load_n[wheel // 2])
        return SimpleNamespace(
            x=clip(self.y.tyre_force_x_n[wheel] / load_n, -1, 1), y=self.y.tyre_force_y_n[wheel] / load_n, load_n=load_n
        )


def weighted(weights: list[Any], values: list[Any]) -> ca.SX:
    return sum(weight * value for weight, value in zip(weights, values, strict=True))
