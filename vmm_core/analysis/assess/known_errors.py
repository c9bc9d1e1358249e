"""How far each measure may be from that of a richer model, as a share of vmm's result."""

from vmm_core.model.dynamics.effects import Effects

# From Volvo's model of the A-double in the lane change: Santahuhta (2019), tables 19 to 22, beside
# `vmm validate high-fidelity`. The first is for a model with roll and the Magic Formula, the second for a plainer one.
_AMPLIFICATION, _OFFTRACKING, _DAMPING, _ACCELERATION = (0.14, 0.43), (0.85, 1.87), (0.33, 0.56), (0.22, 0.53)
_WHEEL_LIFT = (0.10, 0.10)  # From Chrono's trucks: `vmm validate chrono`.
_KNOWN = {
    **dict.fromkeys(("rearward_amplification", "peak_rearward_amplification"), _AMPLIFICATION),
    **dict.fromkeys(("yaw_damping", "yaw_damping_ratio"), _DAMPING),
    "transient_offtracking_m": _OFFTRACKING,
    "load_transfer_ratio": _ACCELERATION,
    "rollover_threshold_mps2": _WHEEL_LIFT,
}
_MORE_IS_SAFER = ("yaw_damping", "yaw_damping_ratio")
_LEAST_ERROR = 0.1  # Towards the side on which no richer model has been found: that of the best-known measure.


def likely_range(key: str, value: float, effects: Effects) -> tuple[float, float]:
    """Volvo's model is the livelier one in every measure, so the range is lopsided.

    It is the value alone for a measure that has not been held against any richer model.
    """
    if key not in _KNOWN:
        return value, value
    error = _KNOWN[key][0 if effects.roll and effects.tyre == "magic-formula" else 1]
    below, above = (error, _LEAST_ERROR) if key in _MORE_IS_SAFER else (_LEAST_ERROR, error)
    return value - below * abs(value), value + above * abs(value)
