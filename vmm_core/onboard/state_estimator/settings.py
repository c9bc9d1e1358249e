"""What the state estimator assumes of the road, the tyres and the sensors."""

from pydantic import Field, model_validator

from vmm_core.support.settings import Settings


class EstimatorSettings(Settings):
    friction: float = Field(0.8, ge=0.05, le=1.5, description="The prior: believed until the tyres show otherwise.")
    friction_low: float = Field(0.3, ge=0.05, le=1.5, description="Its cautious end, until more grip has been used.")
    proof_margin: float = Field(
        1.5, ge=1, le=3, description="However linear a tyre looks, it proves no more than this times the grip it uses."
    )
    proof_memory_m: float = Field(200, gt=0, description="Grip that has been used is forgotten over this distance.")
    slide_memory_m: float = Field(500, gt=0, description="Likewise, low friction that a slide has shown.")
    road_friction_timeout_s: float = Field(
        10, gt=0, description="A message on road_friction replaces the prior for this long."
    )
    estimate_mass: bool = Field(True, description="Off, the mass is that of the vehicle file.")
    delay_s: float = Field(0.02, ge=0, le=0.5, description="Speeds and positions are this old when they arrive.")
    speed_noise_mps: float = Field(
        0.03, ge=1e-3, le=10, description="Standard deviation of a wheel's or the vehicle's speed."
    )
    slip_noise: float = Field(0.001, ge=0, le=0.1, description="Likewise, of a wheel's slip, as tyre wear gives it.")
    steer_noise_rad: float = Field(0.001, ge=1e-5, le=10, description="Likewise, of the angle at the road wheels.")
    yaw_rate_noise_radps: float = Field(0.003, ge=1e-4, le=10, description="Likewise, of a yaw rate.")
    acceleration_noise_mps2: float = Field(
        0.12, ge=1e-2, le=10, description="Likewise, of an acceleration, with vibration."
    )
    articulation_noise_rad: float = Field(0.004, ge=1e-4, le=10, description="Likewise, of an articulation angle.")

    @model_validator(mode="after")
    def _is_cautious(self) -> "EstimatorSettings":
        if self.friction_low > self.friction and "friction_low" in self.model_fields_set:
            raise ValueError("needs a friction_low that is no higher than its friction")
        return self
