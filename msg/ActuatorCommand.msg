# What leaves vmm for the actuators of the whole combination.
#
# Written from vmm_core/model/signals.py by `python -m tools.write_messages`.

int64 tick                 # The 10 ms step that this belongs to.
float64[] motor_torque_nm  # Per wheel; positive turns it forward.
float64[] brake_torque_nm  # Per wheel; never negative.
float64 steer_rad          # At the road wheels of the first axle.
bool engaged               # False leaves every actuator to the truck's own path.
