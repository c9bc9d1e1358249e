# What one unit's allocator asks of its actuators.
#
# Written from vmm_core/model/signals.py by `python -m tools.write_messages`.

int64 tick                 # The 10 ms step that this belongs to.
float64[] motor_torque_nm  # Per wheel of the unit; positive turns it forward.
float64[] brake_torque_nm  # Per wheel of the unit; never negative.
float64 steer_rad          # At the road wheels; only the first unit's is used.
bool solved                # False if the solver failed and the request was shared by load.
