"""The controller file's keys for the simulated driver. A truck passes over them, but for the limiter's."""

from pydantic import Field

from vmm_core.model.dynamics.path_following import SMOOTHING_S
from vmm_core.onboard.cornering_guard.limiter import LimiterSettings

LONGEST_REACTION_S = 2.0


class DriverSettings(LimiterSettings):
    speed_gain_per_s: float = Field(1.2, gt=0, description="Acceleration asked per unit of speed error.")
    speed_integral_gain_per_s2: float = Field(0.2, ge=0, description="Likewise, per unit of its integral.")
    speed_derivative_gain: float = Field(0.1, ge=0, le=0.9, description="Likewise, per unit of its rate.")
    path_gain_per_s: float = Field(0.8, gt=0, le=5, description="Sideways speed asked per unit of path error.")
    smoothing_s: float = Field(
        SMOOTHING_S, ge=0.3, le=3, description="The driver rounds the road off over this much driving, either way."
    )
    reaction_s: float = Field(
        0.25, ge=0, le=LONGEST_REACTION_S, description="The driver steers by what was this long ago."
    )
    max_steer_rate_degps: float = Field(
        25, gt=0, description="While following a road, at the road wheels: about 500°/s at the steering wheel."
    )
