"""Keep the friction's middle and its cautious end, from a prior and from what the tyres show."""

import math

from vmm_core.model.signals import TICK_S, RoadFriction
from vmm_core.onboard.state_estimator.grip import NO_BOUND, Evidence
from vmm_core.onboard.state_estimator.settings import EstimatorSettings

_LEAST, _MOST = 0.05, 1.5
_FALL_S, _RISE_S = 0.04, 0.1
_HOLD_S = 2.0  # After a slide, grip at other wheels proves nothing: they may be on other ground.
_SLIP_CONTROL_S = 0.15  # For less than this, it may have been a bump.
_LEAST_FORGETTING_MPS = 2.0  # Else too low a friction could keep the truck from ever driving on.
_BELOW_A_SLIDE = 0.8
_CORNERING_MARGIN = 1.25  # Nearer to its limit than this, a truck would be seen to slide.


class FrictionTracker:
    def __init__(self, settings: EstimatorSettings) -> None:
        self._settings = settings
        self._outside: RoadFriction | None = None
        self._outside_until_s = self._hold_until_s = -math.inf
        self._proven = self._slip_control_s = 0.0
        self._slid_at, self._slide_weight = _MOST, 0.0  # The weight fades from 1 as the slide falls behind.

    def step(
        self, now_s: float, evidence: Evidence, speed_mps: float, slip_control: bool, outside: RoadFriction | None
    ) -> tuple[float, float]:
        """The middle and the cautious end."""
        prior, prior_low = self._prior(now_s, outside)
        moved_m = TICK_S * max(abs(speed_mps), _LEAST_FORGETTING_MPS)
        self._proven *= math.exp(-moved_m / self._settings.proof_memory_m)
        self._slide_weight *= math.exp(-moved_m / self._settings.slide_memory_m)
        middle = max(prior + self._slide_weight * (self._slid_at - prior), self._proven)

        sliding_at = evidence.sliding_at
        self._slip_control_s = (self._slip_control_s + TICK_S) * (slip_control and abs(speed_mps) > 3)
        if sliding_at == NO_BOUND and self._slip_control_s > _SLIP_CONTROL_S and evidence.most_used > 2 * _LEAST:
            sliding_at = evidence.most_used if evidence.most_used < middle else NO_BOUND
        if sliding_at < NO_BOUND:
            sliding_at = min(max(sliding_at, evidence.total_use, _LEAST), _MOST)
            middle += (sliding_at - middle) * TICK_S / (_FALL_S if sliding_at < middle else 10 * _RISE_S)
            self._slid_at, self._slide_weight, self._hold_until_s = middle, 1.0, now_s + _HOLD_S
            self._proven = min(self._proven, _BELOW_A_SLIDE * middle)
        elif now_s > self._hold_until_s and not slip_control:
            proven = min(max(evidence.proven, evidence.total_use, _CORNERING_MARGIN * evidence.cornering_use), _MOST)
            self._proven += max(proven - self._proven, 0) * TICK_S / _RISE_S
        middle = max(middle, self._proven, _LEAST)
        low = prior_low + self._slide_weight * min(_BELOW_A_SLIDE * self._slid_at - prior_low, 0)
        return middle, min(max(low, self._proven, _LEAST), middle)

    def _prior(self, now_s: float, outside: RoadFriction | None) -> tuple[float, float]:
        settings = self._settings
        if outside is not None and outside is not self._outside and outside.friction > 0 and outside.friction_low > 0:
            if self._outside is None or outside.friction < 0.9 * self._outside.friction:
                self._proven = min(self._proven, outside.friction_low)  # The road has changed since.
                self._slide_weight *= self._slid_at < outside.friction
            self._outside, self._outside_until_s = outside, now_s + settings.road_friction_timeout_s
        source = self._outside if self._outside and now_s <= self._outside_until_s else settings
        middle = min(source.friction, _MOST)
        return middle, min(source.friction_low, middle)
