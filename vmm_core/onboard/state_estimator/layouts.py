"""What the filter's vectors hold."""

from vmm_core.model.dynamics.layout import Layout
from vmm_core.model.dynamics.model import Model

# The model's own states: those that measurements correct, and those that only follow them.
PLANAR = ("speed_mps", "lateral_velocity_mps", "yaw_rate_radps", "articulation_rad")
SUSPENSION = ("roll_rad", "roll_rate_radps", "side_force_n", "pitch_moment_nm")
INERTIAL = 3  # The first unit's gyro and its two accelerometers.


class Layouts:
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
            lasting_softening=units + 1,  # Likewise, but of the tyres themselves: the vehicle file's error.
            slipperiness=None,  # Every axle softens by this times the square of its force over its load.
            lateral_gain_error=None,  # The share by which the first accelerometer reads high, as when the body rolls.
            steer_bias_rad=None,
            yaw_rate_bias_radps=units,
            articulation_bias_rad=units - 1,
        )
        self.planar_size = self.estimated[PLANAR[-1]].stop  # They come first.
        # Carried from tick to tick, with no correction and so no covariance.
        self.carried = Layout(
            **{name: sizes[name] for name in SUSPENSION},
            motor_torque_nm=wheels,
            brake_torque_nm=wheels,
            tread_error=wheels,  # The share by which a wheel reads fast when it rolls freely.
            rolled_s=wheels,  # For how long that has been learnt.
            slip=wheels,
            slip_force_n=wheels,  # Smoothed over the same samples as the slip.
            steady_slip=wheels,  # The same two, smoothed for longer.
            steady_force_n=wheels,
            last_speeds=wheels + 1,
            speed_ages_s=wheels + 1,
            last_inertial=INERTIAL,
            vibration=INERTIAL,  # The variance of each, from sample to sample.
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
            last_friction=None,  # The middle, as of the last tick.
            proof_margin=None,
            slip_noise=None,
            delay_s=None,
            speed_noise_mps=None,
            steer_noise_rad=None,
            yaw_rate_noise_radps=None,
            acceleration_noise_mps2=None,
            articulation_noise_rad=None,
        )
        self.arguments = self.estimated, self.carried, self.measured, self.measured, self.given
