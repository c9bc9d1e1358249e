"""See a jackknife, a trailer swing or a rollover coming, and find the least redistribution that prevents it.

After Xie and Pei (2024), chapter 3, whose single rollout and yaw-rate indicator remain as settings. By default a fan of
rollouts covers uncertain friction and mass. The warning needs most of the fan to fail; the redistribution must satisfy
its most slippery member.
"""

import math
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from vmm_core.model.coded_signals import PATH_POINTS, codes_of, has_arrived
from vmm_core.model.dynamics.effects import LEVELS
from vmm_core.model.dynamics.rollouts import FAN_RUNS
from vmm_core.model.signals import (
    RISK_MODES,
    TICK_S,
    ActuatorCommand,
    JackknifeRisk,
    MotionRequest,
    UnitCapabilities,
    VehicleState,
)
from vmm_core.model.vehicle.at_mass import HeldMass
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.desired_use import DesiredUse, capability_bounds
from vmm_core.onboard.allocation.effectiveness import LATERAL
from vmm_core.onboard.allocation.sharing import Sharing, redistributed
from vmm_core.onboard.compiled_block import ABSENT, CompiledBlock, tick_at
from vmm_core.onboard.jackknife_predictor.lookahead import (
    LONGEST_HORIZON_S,
    Fan,
    Lookahead,
    axle_forces_n,
    is_calm,
    shared_axle_forces_n,
)
from vmm_core.onboard.jackknife_predictor.reversing import time_to_fold_s
from vmm_core.onboard.jackknife_predictor.warning import WarningFilter
from vmm_core.support.settings import Settings
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import (
    Flag,
    Number,
    either,
    finite_or,
    first_true,
    median,
    only_if,
    select,
    take,
    where,
)

PERIOD_TICKS = 5

_MODE = codes_of(RISK_MODES)
_LEAST_SPEED_MPS = 3.0  # Slower, a combination folds only as the driver steers it.
_LOST_LOAD_TRANSFER = 1.3  # A wheel lifts at 1. The warning waits for a margin, since a load's height is known poorly.
_AMOUNTS = np.linspace(0, 1, FAN_RUNS)  # The redistributions that are tried.
# The fan's members, in spreads of friction and as indices of (nominal, light, heavy) mass. The first is nominal.
_FRICTIONS = np.array([0, *np.linspace(-1, 1, FAN_RUNS - 1)])
_MASSES = np.array([0, *np.arange(FAN_RUNS - 1) % 3])
_MOST_SLIPPERY = 1


class PredictorSettings(Settings):
    level: Literal["single-track", "two-track"] = Field("two-track", description="Of the model that looks ahead.")
    slip_control: bool = Field(True, description="That model knows the truck's anti-lock and traction control.")
    ellipse_factor: float = Field(1.0, ge=1, le=2, description="Above 1, longitudinal force costs less side force.")
    horizon_s: float = Field(3.0, ge=0.1, le=LONGEST_HORIZON_S, description="How far to look ahead.")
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
    filter_warnings: bool = Field(
        True,
        description="With slip_control: none at the passing peak of a swerve, or in a bend that slip control holds.",
    )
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
    likelihood: Number = 0.0
    mode: Number = _MODE.none
    time_left_s: Number = math.inf
    needed: Number = 0.0  # The least redistribution that is safe.
    ahead_m: Number = np.full(PATH_POINTS, np.nan)  # The path, along the first unit's axes.
    left_m: Number = np.full(PATH_POINTS, np.nan)


class JackknifePredictor(CompiledBlock):
    class Inputs(NamedTuple):
        state: VehicleState
        request: MotionRequest
        capabilities: tuple[UnitCapabilities, ...]
        command: ActuatorCommand = ABSENT

    def __init__(self, settings: PredictorSettings, vehicle: Vehicle, use: DesiredUse) -> None:
        self._settings, self._use, self._mass = settings, use, HeldMass(vehicle)
        effects = replace(
            LEVELS[settings.level], slip_control=settings.slip_control, ellipse_factor=settings.ellipse_factor
        )
        mass_factors = 1, 1 - settings.mass_spread, 1 + settings.mass_spread
        self._ahead = Lookahead(vehicle, effects, settings.horizon_s, mass_factors)
        self.most_steps, limits = self._ahead.most_steps, self._ahead.manoeuvre.limits
        if settings.indicator == "yaw_rate":
            self._lost = self._safe = limits(yaw_rate_error_radps=settings.lost_yaw_rate_radps)
        else:
            self._lost = limits(slip_growth_rad=math.radians(settings.lost_slip_deg), load_transfer=_LOST_LOAD_TRANSFER)
            self._safe = limits(slip_growth_rad=math.radians(settings.safe_slip_deg), load_transfer=1.0)
        # These members take the cautious end of the friction, if that is lower. With no spread, all are one.
        self._cautious = (np.arange(FAN_RUNS) == _MOST_SLIPPERY) | (
            not (settings.friction_spread or settings.mass_spread)
        )
        self._memory = Memory(redistribution=0, braking=False, warn_until_s=-np.inf, hold_until_s=-np.inf, warned_of=0)
        self._filter = WarningFilter(vehicle, PERIOD_TICKS * TICK_S, settings.filter_warnings and settings.slip_control)
        super().__init__(vehicle, [JackknifeRisk])

    def compute(self, now_s: Number, inputs: Inputs) -> JackknifeRisk:
        settings, memory, state, request = self._settings, self._memory, inputs.state, inputs.request
        driving = (state.speed_mps > _LEAST_SPEED_MPS) & (request.gear >= 0)
        seen = either(driving, lambda: self._foresee(inputs), lambda: self._foresee_in_reverse(state))

        likely = self._filter.passes(
            seen.likelihood >= settings.warn_likelihood, seen.mode == _MODE.rollover, seen.time_left_s, state, request
        )
        memory.warn_until_s = where(likely, now_s + settings.hold_s, memory.warn_until_s)
        memory.warned_of = where(likely, seen.mode, memory.warned_of)
        warning = now_s <= memory.warn_until_s
        needed = where(settings.redistribute == "fully", 1.0 * warning, seen.needed)

        cos, sin = np.cos(state.heading_rad[0]), np.sin(state.heading_rad[0])
        return JackknifeRisk(
            finite_or(state.tick, tick_at(now_s)),
            warning=warning,
            mode=where(warning & (seen.mode == _MODE.none), memory.warned_of, seen.mode),
            time_left_s=np.minimum(seen.time_left_s, settings.horizon_s),
            likelihood=seen.likelihood,
            redistribution=self._held_redistribution(now_s, needed, request),
            path_x_m=state.x_m[0] + cos * seen.ahead_m - sin * seen.left_m,
            path_y_m=state.y_m[0] + sin * seen.ahead_m + cos * seen.left_m,
        )

    def _held_redistribution(self, now_s: Number, needed: Number, request: MotionRequest) -> Number:
        """It rises at once, stands for a while, and then falls slowly."""
        settings, memory = self._settings, self._memory
        last, braking = memory.redistribution, where(has_arrived(request), request.force_n < 0, memory.braking)
        renewed = (needed >= last) | ((braking != memory.braking) & (not settings.release_per_s))
        released = np.maximum(needed, last - settings.release_per_s * PERIOD_TICKS * TICK_S)
        memory.redistribution = select((renewed, needed), (now_s > memory.hold_until_s, released), otherwise=last)
        memory.hold_until_s, memory.braking = where(renewed, now_s + settings.hold_s, memory.hold_until_s), braking
        return memory.redistribution

    def _foresee_in_reverse(self, state: VehicleState) -> _Foresight:
        """Only the driver can straighten the combination, so no force is moved."""
        left_s = time_to_fold_s(state)
        folds = (state.speed_mps < 0) & (left_s < self._settings.horizon_s)
        return where(folds, _Foresight(1.0, _MODE.jackknife, left_s), _Foresight())

    def _foresee(self, inputs: Inputs) -> _Foresight:
        settings, ahead, (state, request, capabilities, command) = self._settings, self._ahead, inputs
        vehicle = self._mass.vehicle(state.mass_kg)
        sharing = Sharing(vehicle, *(bound[:, :LATERAL] for bound in capability_bounds(capabilities)))
        preferred = self._use.preferred(sharing, request.force_n)
        forces_n = self._forces_ahead(vehicle, preferred, state, command)
        frictions = state.friction * (1 + settings.friction_spread * _FRICTIONS)
        slippery = np.minimum(frictions[_MOST_SLIPPERY], state.friction_low)
        start = ahead.start(vehicle, state, request.steer_rad, settings.lag_s)

        def least_safe_amount() -> Number:
            options = redistributed(
                preferred, self._use.safest(sharing, request.force_n, preferred), _AMOUNTS[:, None, None]
            )
            options_n = shared_axle_forces_n(vehicle, options)
            fan = ahead.fan(vehicle, start, 0, friction=slippery, force_n=options_n, limits=self._safe)
            return where(fan.held, _AMOUNTS, 1.0).min()

        def roll_out() -> _Foresight:
            members = where(self._cautious, slippery, frictions)
            fan = ahead.fan(vehicle, start, _MASSES, friction=members, force_n=forces_n, limits=self._lost)
            unsafe = ~(fan.ends.worst[_MOST_SLIPPERY] <= self._safe).all()
            needed = only_if(unsafe & (settings.redistribute == "least"), least_safe_amount, 0.0)
            return _Foresight(*self._losses(fan), needed, fan.path.x_m, fan.path.y_m)

        # A fault in the state is the supervisor's to tell, and no reason to warn of a slide.
        sound = np.isfinite(ahead.manoeuvre.layout.stack(**start).sum() + slippery)
        calm = is_calm(vehicle, state, request.steer_rad, forces_n, slippery) & (settings.indicator == "side_slip")
        return either(calm, lambda: self._steady_path(state), lambda: only_if(sound, roll_out, _Foresight()))

    def _forces_ahead(
        self, vehicle: Vehicle, preferred: Number, state: VehicleState, command: ActuatorCommand
    ) -> Number:
        source = self._settings.force_source
        passed_on: Flag = (source == "controller") & has_arrived(command) & ~state.slip_control_active
        return select(
            (source == "request", shared_axle_forces_n(vehicle, preferred)),
            (passed_on, axle_forces_n(vehicle, command.motor_torque_nm, command.brake_torque_nm)),
            otherwise=axle_forces_n(vehicle, state.motor_torque_nm, state.brake_torque_nm),
        )

    def _steady_path(self, state: VehicleState) -> _Foresight:
        times_s = np.linspace(0, self._settings.horizon_s, PATH_POINTS)
        chord_m, course_rad = state.speed_mps * times_s, state.yaw_rate_radps[0] * times_s / 2
        return _Foresight(ahead_m=chord_m * np.cos(course_rad), left_m=chord_m * np.sin(course_rad))

    def _losses(self, fan: Fan) -> tuple[Number, Number, Number]:
        """Their share of the runs, and the kind and the time of the median one."""
        lost = 1.0 * ~fan.held
        time_s = median(fan.ends.time_s, lost)
        typical = first_true((fan.ends.time_s == time_s) & ~fan.held)
        worst = self._ahead.manoeuvre.measures.view(take(fan.ends.worst, typical) / self._lost)
        most_slip = worst.slip_growth_rad.max()
        mode = select(
            (fan.held.all(), _MODE.none),
            (worst.load_transfer > np.maximum(most_slip, worst.yaw_rate_error_radps), _MODE.rollover),
            ((worst.yaw_rate_error_radps > 1) | (worst.slip_growth_rad[0] >= most_slip), _MODE.jackknife),
            otherwise=_MODE.trailer_swing,
        )
        return lost.sum() / FAN_RUNS, mode, time_s
