"""What a scenario tells its driver, and when."""

import math
from typing import Any, Literal

import numpy as np
from pydantic import Field, field_validator, model_validator

from vmm_core.support.settings import Settings
from vmm_core.support.tracing.vocabulary import Number, clamp

GEARS = {"forward": 1, "neutral": 0, "reverse": -1}
_GEAR_SPELLINGS = {"1": "forward", "d": "forward", "drive": "forward"}
_GEAR_SPELLINGS |= {"0": "neutral", "n": "neutral", "-1": "reverse", "r": "reverse"}


class SineWithDwell(Settings):
    """The steering input of ISO 18375, as Andersson and Hansson (2022) ran it in section 5.2.2."""

    amplitude_deg: float = Field(ge=-45, le=45, description="At the road wheels; positive starts to the left.")
    frequency_hz: float = Field(0.3, ge=0.01, le=5, description="Of the sine.")
    dwell_s: float = Field(0.75, ge=0, le=10, description="Held at the second peak. 0 gives a single sine.")

    @property
    def duration_s(self) -> float:
        return 1 / self.frequency_hz + self.dwell_s


def sine_with_dwell(since_s: Number, frequency_hz: Number, dwell_s: Number) -> Number:
    """The steering as a share of its amplitude."""
    second_peak_s = 0.75 / frequency_hz
    after_dwell_s = clamp(since_s - second_peak_s - dwell_s, 0.0, 0.25 / frequency_hz)
    return np.sin(math.tau * frequency_hz * (np.minimum(since_s, second_peak_s) + after_dwell_s))


class DriverEvent(Settings):
    at_s: float | None = Field(None, ge=0, description="When it happens.")
    at_m: float | None = Field(None, ge=0, description="In place of at_s: how far along the road, or after what path.")
    speed_kmh: float | None = Field(
        None, ge=-200, le=200, description="Go to this speed. A negative one is in reverse."
    )
    acceleration_mps2: float | None = Field(
        None,
        ge=-10,
        le=10,
        description="With speed_kmh, how fast to get there (1). Alone, keep accelerating or braking.",
    )
    force_n: float | None = Field(None, ge=-2e6, le=2e6, description="Ask for this force; negative brakes.")
    gear: Literal["forward", "neutral", "reverse"] | None = Field(None, description="Select this gear.")
    steer_deg: float | None = Field(
        None, ge=-70, le=70, description="Leave the road and steer to this road-wheel angle."
    )
    steer_rate_degps: float | None = Field(None, gt=0, description="With steer_deg, how fast to turn there (40).")
    hold_steering: bool | None = Field(None, description="True holds the wheel still; false follows the road again.")
    armed: bool | None = Field(None, description="False switches vmm off, and true on again.")
    sine_with_dwell: SineWithDwell | None = Field(None, description="Leave the road and steer this way.")

    @field_validator("gear", mode="before")
    @classmethod
    def _spell_gear(cls, value: Any) -> Any:
        return value if value is None else _GEAR_SPELLINGS.get(str(value).lower(), str(value).lower())

    @model_validator(mode="after")
    def _says_one_thing(self) -> "DriverEvent":
        given = {name for name, value in self if value is not None} - {"at_s", "at_m"}
        if (self.at_s is None) == (self.at_m is None):
            raise ValueError("needs either at_s or at_m")
        if not given:
            raise ValueError("tells the driver nothing: add a key such as speed_kmh, force_n or steer_deg")
        if "force_n" in given and given & {"speed_kmh", "acceleration_mps2"}:
            raise ValueError("asks for a force and for a speed or acceleration at once")
        if len(given & {"steer_deg", "hold_steering", "sine_with_dwell"}) > 1:
            raise ValueError("may have only one of steer_deg, hold_steering and sine_with_dwell")
        if "steer_rate_degps" in given and "steer_deg" not in given:
            raise ValueError("has steer_rate_degps but no steer_deg")
        return self

    @property
    def steers(self) -> bool:
        return (self.steer_deg, self.hold_steering, self.sine_with_dwell) != (None, None, None)
