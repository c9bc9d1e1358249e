"""Keep the friction's middle and its cautious end, from a prior and from what the tyres show."""

import numpy as np

from vmm_core.model.signals import TICK_S, RoadFriction
from vmm_core.onboard.state_estimator.grip import NO_BOUND, Evidence
from vmm_core.onboard.state_estimator.settings import EstimatorSettings
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Flag, Number, clamp, where

_LEAST, _MOST = 0.05, 1.5  # From wet ice to a racing tyre.
_FALL_S = 0.04  # With which the estimate falls to the friction of a slide: within a few samples of the wheels.
_SLIDING_RISE_S = 1.0  # And rises to it. A sliding tyre tells the friction only roughly, so that is not trusted fast.
_PROVING_S = 0.1  # Grip must be used for about this long to count as proven.
_HOLD_S = 2.0  # After a slide, grip at other wheels proves nothing: they may be on other ground.
_SLIP_CONTROL_S = 0.15  # For less than this, it may have been a bump.
_SLIP_CONTROL_MPS = 3.0  # Slower, it also acts on a good road, as on a kerb or in a tight turn.
_LEAST_CONTROLLED_USE = 0.1  # If no wheel uses this much grip, the forces that slip control cuts are not known.
_LEAST_FORGETTING_MPS = 2.0  # Else too low a friction could keep the truck from ever driving on.
_BELOW_A_SLIDE = 0.8  # The cautious end, as a share of the friction that a slide has shown.
_CORNERING_MARGIN = 1.25  # Nearer to its limit than this, a truck would be seen to slide.
_CHANGED_ROAD = 0.9  # An outside source that falls to this share of its last word tells of another surface.


class FrictionTracker:
    def __init__(self, settings: EstimatorSettings) -> None:
        self._settings = settings
        self._outside = Memory(message=np.nan, friction=np.inf, friction_low=np.inf, until_s=-np.inf)
        # The slide's weight fades from 1 as it falls behind.
        self._memory = Memory(proven=0, slid_at=_MOST, slide_weight=0, hold_until_s=-np.inf, slip_control_s=0)

    def friction(
        self, now_s: Number, evidence: Evidence, speed_mps: Number, slip_control: Flag, outside: RoadFriction
    ) -> tuple[Number, Number]:
        """The middle and the cautious end."""
        memory, settings = self._memory, self._settings
        prior, prior_low = self._prior(now_s, outside)
        moved_m = TICK_S * np.maximum(abs(speed_mps), _LEAST_FORGETTING_MPS)
        proven = memory.proven * np.exp(-moved_m / settings.proof_memory_m)
        weight = memory.slide_weight * np.exp(-moved_m / settings.slide_memory_m)
        middle = np.maximum(prior + weight * (memory.slid_at - prior), proven)

        shown = self._sliding_at(evidence, middle, slip_control & (abs(speed_mps) > _SLIP_CONTROL_MPS))
        sliding, shown = shown < NO_BOUND, clamp(np.maximum(shown, evidence.total_use), _LEAST, _MOST)
        drawn = middle + (shown - middle) * TICK_S / where(shown < middle, _FALL_S, _SLIDING_RISE_S)
        middle, memory.slid_at = where(sliding, drawn, middle), where(sliding, drawn, memory.slid_at)
        memory.slide_weight = weight = where(sliding, 1.0, weight)
        # A wheel that may only be unloaded shows no slippery road, but it does put the proven grip in doubt.
        maybe_at = np.maximum(evidence.maybe_sliding_at, evidence.total_use)
        proven = np.minimum(proven, _BELOW_A_SLIDE * maybe_at)
        memory.hold_until_s = where(sliding | (maybe_at < NO_BOUND), now_s + _HOLD_S, memory.hold_until_s)

        used = np.hstack([evidence.proven, evidence.total_use, _CORNERING_MARGIN * evidence.cornering_use]).max()
        gained = np.maximum(np.minimum(used, _MOST) - proven, 0.0) * TICK_S / _PROVING_S
        proven = proven + where(~self.has_just_slid(now_s) & ~slip_control, gained, 0.0)
        memory.proven = proven = where(sliding, np.minimum(proven, _BELOW_A_SLIDE * middle), proven)

        floor = np.maximum(proven, _LEAST)
        middle = np.maximum(middle, floor)
        low = prior_low + weight * np.minimum(_BELOW_A_SLIDE * memory.slid_at - prior_low, 0.0)
        return middle, clamp(low, floor, middle)

    def has_just_slid(self, now_s: Number) -> Flag:
        return now_s <= self._memory.hold_until_s

    def _sliding_at(self, evidence: Evidence, middle: Number, slip_control: Flag) -> Number:
        """Where slip control keeps every wheel from sliding, the grip that they use is all there is."""
        memory = self._memory
        memory.slip_control_s = lasted_s = where(slip_control, memory.slip_control_s + TICK_S, 0.0)
        plausible = (evidence.most_used > _LEAST_CONTROLLED_USE) & (evidence.most_used < middle)
        held_at_limit = (evidence.sliding_at == NO_BOUND) & (lasted_s > _SLIP_CONTROL_S) & plausible
        return where(held_at_limit, evidence.most_used, evidence.sliding_at)

    def _prior(self, now_s: Number, message: RoadFriction) -> tuple[Number, Number]:
        memory, outside, settings = self._memory, self._outside, self._settings
        new = (message.tick != outside.message) & (message.friction > 0) & (message.friction_low > 0)
        changed = new & (message.friction < _CHANGED_ROAD * outside.friction)
        memory.proven = where(changed, np.minimum(memory.proven, message.friction_low), memory.proven)
        memory.slide_weight = where(changed & (memory.slid_at >= message.friction), 0.0, memory.slide_weight)
        outside.message, outside.friction, outside.friction_low, outside.until_s = where(
            new,
            (message.tick, message.friction, message.friction_low, now_s + settings.road_friction_timeout_s),
            (outside.message, outside.friction, outside.friction_low, outside.until_s),
        )
        told, assumed = (outside.friction, outside.friction_low), (settings.friction, settings.friction_low)
        friction, friction_low = where(now_s <= outside.until_s, told, assumed)
        middle = np.minimum(friction, _MOST)
        return middle, np.minimum(friction_low, middle)
