# One unit's share of the demand. Positive forces propel in the direction of the gear.
#
# Written from vmm_core/model/signals.py by `python -m tools.write_messages`.

int64 tick                      # The 10 ms step that this belongs to.
float64 motor_force_n           # From its motors.
float64 driven_brake_force_n    # From the service brakes of its driven axles; never positive.
float64 undriven_brake_force_n  # From the service brakes of its other axles; never positive.
float64 lateral_force_n         # Beyond what the driver's steering gives.
float64 yaw_moment_nm           # About its centre of gravity, beyond what the driver's steering gives.
float64 steer_rad               # The driver's steering.
int64 gear                      # 1 forward, 0 neutral, -1 reverse.
