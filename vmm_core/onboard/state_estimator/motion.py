"""The vehicle model as the filter sees it, symbolically: its motion, and the unknowns that are estimated beside it.

The two-track model runs on a road of high friction whatever the estimate, so that a wrong friction cannot confirm
itself. A tyre that saturates shows instead as a softening of its cornering stiffness.
"""

from typing import Any, NamedTuple

import casadi as ca

from vmm_core.model.dynamics.model import Model
from vmm_core.model.dynamics.tyres import clip
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2
from vmm_core.onboard.state_estimator.layouts import PLANAR, SUSPENSION, Layouts

SPEED_FLOOR_MPS = 3.0  # Slip is taken against no lower speed, so that one step of the model spans a tick.
_DRY_FRICTION = 0.8
_MODEL_FRICTION_MARGIN = 1.25  # Over a good road's, so that the model can give any force that the truck does.
_SLIPPING = 0.04  # From this slip to twice as much, slip control is more and more likely to cut a wheel's torque.
_SLIPPING_UNDER_CONTROL = 0.02  # The same while slip control is known to act.
_CUT_WEIGHT = 200  # A newton that may be cut outweighs so many of load, so a missing force goes to the cut first.
_UNDRIVEN_WEIGHT = 1e-6  # Keeps the weights from all being zero on a truck that has no motor.
_ROLLING_MPS = 0.3  # Slower, the gear tells the direction better than the estimate does.
_LEAST_LOAD_SHARE = 0.05  # Of its axle's. A wheel that has lifted must not be divided by.
# A load that is 30% higher and heavier than the file's moves this much more to the outer wheels, as it also leans more.
_MOST_EXTRA_TRANSFER = 0.65
_MOST_USE_SQUARED = 0.3  # An axle that uses more of its load is on a good road, and softens by the model itself.


class Use(NamedTuple):
    """A wheel's forces over its load."""

    x: Any
    y: Any
    load_n: Any


class Motion:
    """`x` is estimated, `z` is measured where `known` is 1, and `p` has the model's parameters; see Layouts.

    From them follow the model's outputs `y` and its `next` state.
    """

    def __init__(self, model: Model, layouts: Layouts) -> None:
        self.model, self.layouts, self.units = model, layouts, model.topology.units
        self.wheels = range(2 * model.topology.axles)
        symbols = [
            part.symbols(label) for part, label in zip((*layouts.arguments, model.parameters), "xczkgp", strict=True)
        ]
        self.arguments = [vector for vector, _ in symbols]
        self.x, self.carried, self.z, self.known, self.given, self.p = (names for _, names in symbols)
        given, known = self.given, self.known
        self.good_friction = ca.fmax(_DRY_FRICTION, given.last_friction)
        self.radius_m = [given.wheel_radius_m[wheel // 2] for wheel in self.wheels]
        # For each axle, 1 in the place of its group's softening.
        self.group_of = [
            [(1 - front) * (unit == own) for unit in range(self.units)] + [front]
            for own, front in zip(model.topology.unit_of, given.front, strict=True)
        ]
        motors_known = [ca.fmax(known.motor_torque_nm[wheel], 1 - given.driven[wheel // 2]) for wheel in self.wheels]
        self.torques_measured = ca.mmin(ca.vertcat(*motors_known, *known.brake_torque_nm))
        self.force_known = ca.fmax(self.torques_measured, given.commanded)
        self.motor_nm, self.brake_nm = self._torques("motor_torque_nm"), self._torques("brake_torque_nm")
        self.forward = ca.if_else(ca.fabs(self.x.speed_mps) > _ROLLING_MPS, ca.sign(self.x.speed_mps), given.direction)
        self._explained_n = [
            (self.motor_nm[wheel] - self.forward * self.brake_nm[wheel]) / self.radius_m[wheel] for wheel in self.wheels
        ]
        unexplained_n = self.x.unexplained_mps2 * sum(self.p.mass_kg)
        self.by_brakes = (self.forward * (sum(self._explained_n) + unexplained_n) < 0) * given.braking
        self.unexplained_n = self._spread(unexplained_n)
        next_state, outputs = model.step(self._state(), self._inputs(), self._parameters())
        self.next, self.y = model.states.split(next_state), model.outputs.split(outputs)

    def use(self, wheel: int) -> Use:
        load_n = ca.fmax(self.y.wheel_load_n[wheel], _LEAST_LOAD_SHARE * self.p.static_load_n[wheel // 2])
        return Use(clip(self.y.tyre_force_x_n[wheel] / load_n, -1, 1), self.y.tyre_force_y_n[wheel] / load_n, load_n)

    def least_load_left(self, wheel: int) -> ca.SX:
        """The share of its load that a wheel keeps on a truck that is top-heavy. At 0 it may have lifted."""
        own_n, other_n = self.y.wheel_load_n[wheel], self.y.wheel_load_n[wheel ^ 1]
        return clip(1 - _MOST_EXTRA_TRANSFER * (other_n - own_n) / (2 * own_n), 0, 1)

    def _torques(self, name: str) -> list[ca.SX]:
        """As measured, or else as the commands have brought them through the actuators' lags."""
        known, measured, lagged = (getattr(each, name) for each in (self.known, self.z, self.carried))
        return [ca.if_else(known[wheel], measured[wheel], lagged[wheel]) for wheel in self.wheels]

    def _spread(self, force_n: ca.SX) -> list[ca.SX]:
        """By load, over the driven wheels if nothing else explains it. Slip control takes it from those that slip."""
        carried, weights = self.carried, []
        everywhere = ca.fmax(ca.fmax(self.by_brakes, self.force_known), _UNDRIVEN_WEIGHT)
        least_slip = ca.if_else(carried.slip_control_s > 0, _SLIPPING_UNDER_CONTROL, _SLIPPING)
        for wheel in self.wheels:
            slipping = clip(ca.fabs(carried.slip[wheel]) / least_slip - 1, 0, 1)
            cut = ca.if_else(self.known.wheel_speed_radps[wheel], slipping, carried.slip_control_s > 0)
            cut_n = ca.fabs(self._explained_n[wheel]) * cut * (1 - self.torques_measured)
            weights.append(
                self.p.static_load_n[wheel // 2] * ca.fmax(self.given.driven[wheel // 2], everywhere)
                + _CUT_WEIGHT * cut_n
            )
        per_weight_n = force_n / sum(weights)
        return [per_weight_n * weight for weight in weights]

    def _state(self) -> ca.SX:
        return self.model.states.join(
            {name: getattr(self.given, name) for name in ("x_m", "y_m", "heading_rad")}
            | {name: getattr(self.x, name) for name in PLANAR}
            | {name: getattr(self.carried, name) for name in SUSPENSION}
        )

    def _inputs(self) -> ca.SX:
        """A heavier truck is the model under smaller torques, since its tyres' side forces grow with their load."""
        x, wheels = self.x, self.wheels
        per_m = [ca.exp(-x.log_mass) / radius_m for radius_m in self.radius_m]
        return self.model.inputs.join(
            {
                "steer_rad": x.steer_rad,
                "motor_force_n": [self.motor_nm[wheel] * per_m[wheel] + self.unexplained_n[wheel] for wheel in wheels],
                "brake_force_n": [self.brake_nm[wheel] * per_m[wheel] for wheel in wheels],
                "friction": [_MODEL_FRICTION_MARGIN * self.good_friction] * len(wheels),
                "gravity_x_mps2": [-GRAVITY_MPS2 * x.grade] * self.units,
                "gravity_y_mps2": [-GRAVITY_MPS2 * x.bank] * self.units,
            }
        )

    def _parameters(self) -> ca.SX:
        """All axles are on one road, so what a measured unit shows of it carries over to a trailer without sensors."""
        x, p, cornering = self.x, self.p, []
        softening = [passing + lasting for passing, lasting in zip(x.softening, x.lasting_softening, strict=True)]
        for axle, member in enumerate(self.group_of):
            force_squared = self.carried.side_force_n[axle] ** 2 + sum(self._explained_n[2 * axle : 2 * axle + 2]) ** 2
            by_road = x.slipperiness * ca.fmin(force_squared / p.static_load_n[axle] ** 2, _MOST_USE_SQUARED)
            cornering.append(p.cornering_per_rad[axle] * ca.exp(-weighted(member, softening)) / (1 + by_road))
        return self.model.parameters.join(vars(p) | {"cornering_per_rad": cornering})


def weighted(weights: list[Any], values: list[Any]) -> ca.SX:
    return sum(weight * value for weight, value in zip(weights, values, strict=True))
