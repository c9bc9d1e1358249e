"""See a jackknife, a trailer swing or a rollover coming, and find the least redistribution that prevents it.

After Xie and Pei (2024), chapter 3, whose single rollout and yaw-rate indicator remain as settings. By default a fan of
rollouts covers uncertain friction and mass. The warning needs most of the fan to fail; the redistribution must satisfy
its most slippery member.
"""

import cmath
import math
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from vmm_core.model.dynamics.effects import LEVELS
from vmm_core.model.dynamics.rollouts import Rows
from vmm_core.model.signals import (
    TICK_S,
    ActuatorCommand,
    Array,
    JackknifeRisk,
    MotionRequest,
    UnitCapabilities,
    VehicleState,
)
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.desired_use import DesiredUse, capability_bounds
from vmm_core.onboard.allocation.effectiveness import LATERAL
from vmm_core.onboard.allocation.sharing import sharing_for
from vmm_core.onboard.jackknife_predictor.lookahead import Lookahead, axle_forces_n, is_calm, shared_axle_forces_n
from vmm_core.onboard.laden import Laden
from vmm_core.support.settings import Settings

PERIOD_TICKS = 5

_LEAST_SPEED_MPS = 3.0
_AMOUNTS = np.linspace(0, 1, 16)
# The fan's members, in spreads of friction and as indices of (nominal, light, heavy) mass. The first is nominal.
_FRICTIONS = np.array([0, *np.linspace(-1, 1, 15)])
_MASSES = np.array([0, *[0, 1, 2] * 5])


class PredictorSettings(Settings):
    level: Literal["single-track", "two-track"] = Field("two-track", description="Of the model that looks ahead.")
    slip_control: bool = Field(True, description="That model knows the truck's anti-lock and traction control.")
    ellipse_factor: float = Field(1.0, ge=1, le=2, description="Above 1, longitudinal force costs less side force.")
    horizon_s: float = Field(3.0, ge=0.1, le=3, description="How far to look ahead.")
    force_source: Literal["request", "controller", "actuator"] = Field(
        "request", description="The forces ahead: as the driver asks, as slip control passes them, or as they act now."
    )
    lag_s: float = Field(0.0, ge=0, description="With which forces move to those; 0 takes each actuator's own lag.")
    friction_spread: float = Field(0.2, ge=0, lt=1, description="The fan covers friction to this share either way.")
    mass_spread: float = Field(0.1, ge=0, le=0.5, description="Likewise, mass.")
    indicator: Literal["side_slip", "yaw_rate"] = Field("side_slip", description="What marks a loss of stability.")
    lost_slip_deg: float = Field(12, gt=0, description="side_slip: growth at a unit's rear axles that is a loss.")
    safe_slip_deg: float = Field(4, gt=0, description="side_slip: growth that the redistribution must keep within.")
    lost_yaw_rate_radps: float = Field(
        0.1, gt=0, description="yaw_rate: departure from the steered rate that is a loss."
    )
    warn_likelihood: float = Field(0.65, gt=0, le=1, description="Share of the fan that must be lost for a warning.")
    redistribute: Literal["least", "fully", "never"] = Field(
        "least", description="Only as much as is needed; fully, on a warning; or not at all."
    )
    hold_s: float = Field(
        0.5, ge=0, description="A warning and a redistribution stand for this long after their cause."
    )
    release_per_s: float = Field(
        0.5, ge=0, description="How fast the redistribution then falls; 0 keeps it until the force reverses."
    )


class _Foresight(NamedTuple):
    likelihood: float = 0.0
    mode: str = ""
    time_left_s: float = math.inf
    needed: float = 0.0
    path_m: NDArray[np.complex128] = np.zeros(0, complex)  # x + iy


class JackknifePredictor:
    class Inputs(NamedTuple):
        state: VehicleState | None
        request: MotionRequest | None
        capabilities: tuple[UnitCapabilities | None, ...]
        command: ActuatorCommand | None = None

    def __init__(self, settings: PredictorSettings, vehicle: Vehicle, use: DesiredUse) -> None:
        self._settings, self._vehicle, self._use = settings, vehicle, use
        effects = replace(
            LEVELS[settings.level], slip_control=settings.slip_control, ellipse_factor=settings.ellipse_factor
        )
        self._ahead = Lookahead(
            vehicle, effects, settings.horizon_s, (1, 1 - settings.mass_spread, 1 + settings.mass_spread)
        )
        limits = self._ahead.manoeuvre.limits
        if settings.indicator == "yaw_rate":
            self._lost = self._safe = limits(yaw_rate_error_radps=settings.lost_yaw_rate_radps)
        else:
            self._lost = limits(slip_growth_rad=math.radians(settings.lost_slip_deg), load_transfer=1.3)
            self._safe = limits(slip_growth_rad=math.radians(settings.safe_slip_deg), load_transfer=1.0)
        members = len(_FRICTIONS) if settings.friction_spread or settings.mass_spread else 1
        self._friction_shares, self._masses = 1 + settings.friction_spread * _FRICTIONS[:members], _MASSES[:members]
        self._cautious = int(self._friction_shares.argmin())
        self._path_times_s = np.linspace(0, settings.horizon_s, 16)
        self.reset()

    def reset(self) -> None:
        self._redistribution, self._braking = 0.0, False
        self._warn_until_s = self._hold_until_s = -math.inf
        self._warned_of, self._laden = _Foresight(), Laden(self._vehicle)

    def step(self, now_s: float, inputs: Inputs) -> JackknifeRisk:
        settings, state, request, seen = self._settings, inputs.state, inputs.request, _Foresight()
        if state and request and state.speed_mps > _LEAST_SPEED_MPS and request.gear >= 0:
            seen = self._foresee(state, request, inputs)
        if seen.likelihood >= settings.warn_likelihood:
            self._warn_until_s, self._warned_of = now_s + settings.hold_s, seen
        warning = now_s <= self._warn_until_s

        needed = {"least": seen.needed, "fully": float(warning), "never": 0.0}[settings.redistribute]
        braking = request.force_n < 0 if request else self._braking
        if needed >= self._redistribution or (braking != self._braking and not settings.release_per_s):
            self._redistribution, self._hold_until_s = needed, now_s + settings.hold_s
        elif now_s > self._hold_until_s:
            self._redistribution = max(needed, self._redistribution - settings.release_per_s * PERIOD_TICKS * TICK_S)
        self._braking = braking
        return JackknifeRisk(
            state.tick if state else round(now_s / TICK_S),
            warning=warning,
            mode=seen.mode or (self._warned_of.mode if warning else ""),
            time_left_s=min(seen.time_left_s, settings.horizon_s),
            likelihood=seen.likelihood,
            redistribution=self._redistribution,
            path_x_m=seen.path_m.real.copy(),
            path_y_m=seen.path_m.imag.copy(),
        )

    def _foresee(self, state: VehicleState, request: MotionRequest, inputs: Inputs) -> _Foresight:
        settings, ahead, layout = self._settings, self._ahead, self._ahead.layout
        vehicle = self._laden.at(state.mass_kg)
        sharing = sharing_for(vehicle)
        least, most = (bound[:, :LATERAL] for bound in capability_bounds(inputs.capabilities))
        preferred = self._use.preferred(sharing, request.force_n, least, most)
        forces_n = self._forces_ahead(vehicle, preferred, state, inputs.command)
        frictions = state.friction * self._friction_shares
        frictions[self._cautious] = slippery = min(frictions.item(self._cautious), state.friction_low)
        if settings.indicator == "side_slip" and is_calm(vehicle, state, request.steer_rad, forces_n, slippery):
            turned_rad = state.yaw_rate_radps.item(0) * self._path_times_s
            return _Foresight(path_m=_placed(state.speed_mps * self._path_times_s * np.exp(0.5j * turned_rad), state))

        start = ahead.start(vehicle, state, request.steer_rad, limits=self._lost)
        if not math.isfinite(start.sum() + slippery):
            return _Foresight()  # A fault in the state is the supervisor's to tell, and no reason to warn of a slide.
        if settings.lag_s:
            layout.assign(start, lag_s=settings.lag_s)
        ends, history = ahead.run(vehicle, start, frictions, self._masses, forces_n)
        path_m = history[:, layout["x_m"]] + 1j * history[:, layout["y_m"]].astype(float)
        seen = _Foresight(path_m=_placed(path_m[np.isfinite(path_m)], state))
        if len(lost := ends[~ahead.manoeuvre.within_limits(ends)]):
            typical = lost[lost[:, layout["time_s"]].argsort()[len(lost) // 2]]
            time_left_s = typical.item(layout["time_s"])
            seen = seen._replace(likelihood=len(lost) / len(ends), mode=self._mode(typical), time_left_s=time_left_s)

        if settings.redistribute == "least" and not (ends[self._cautious, layout["worst"]] <= self._safe).all():
            safest = self._use.safest(sharing, request.force_n, least, most)
            options_n = shared_axle_forces_n(vehicle, sharing.redistributed(preferred, safest, _AMOUNTS))
            layout.assign(start, limits=self._safe)
            ends, _ = ahead.run(vehicle, start, np.full(len(_AMOUNTS), slippery), 0, options_n)
            safe = ahead.manoeuvre.within_limits(ends)
            seen = seen._replace(needed=_AMOUNTS.item(safe.argmax()) if safe.any() else 1.0)
        return seen

    def _forces_ahead(
        self, vehicle: Vehicle, preferred: Array, state: VehicleState, command: ActuatorCommand | None
    ) -> Array:
        source = self._settings.force_source
        if source == "request":
            return shared_axle_forces_n(vehicle, preferred)
        passed = command if source == "controller" and command and not state.slip_control_active else state
        return axle_forces_n(vehicle, passed.motor_torque_nm, passed.brake_torque_nm)

    def _mode(self, end: Rows) -> str:
        worst = self._ahead.manoeuvre.measures.view(end[self._ahead.layout["worst"]] / self._lost)
        if worst.load_transfer > max(worst.slip_growth_rad.max(), worst.yaw_rate_error_radps):
            return "rollover"
        return "jackknife" if worst.yaw_rate_error_radps > 1 or worst.slip_growth_rad.argmax() == 0 else "trailer_swing"


def _placed(path_m: NDArray[np.complex128], state: VehicleState) -> NDArray[np.complex128]:
    """From the first unit's axes to the fixed frame."""
    return complex(state.x_m.item(0), state.y_m.item(0)) + cmath.exp(1j * state.heading_rad.item(0)) * path_m
