# What the sensors say. A value is held until its next sample, and is NaN if it is absent, invalid or overdue.
#
# Written from vmm_core/model/signals.py by `python -m tools.write_messages`.

int64 tick                                # The 10 ms step that this belongs to.
float64 speed_mps                         # From the wheels; negative in reverse.
float64 steer_rad                         # At the road wheels of the first axle.
float64 x_m                               # Of the first unit's centre of gravity, where a position is known.
float64 y_m                               # Likewise.
float64 heading_rad                       # Likewise.
float64[] yaw_rate_radps                  # Per unit.
float64[] longitudinal_acceleration_mps2  # Per unit, as an accelerometer reads it: with gravity on a grade.
float64[] lateral_acceleration_mps2       # Per unit, likewise.
float64[] state_of_charge                 # Per unit, from 0 to 1.
float64[] charge_limit_w                  # Per unit: the most power that its motors may brake with; 1e7 or more is no limit.
float64[] discharge_limit_w               # Per unit: likewise, propel with.
float64[] articulation_rad                # Per coupling.
float64[] load_n                          # Per axle.
float64[] wheel_speed_radps               # Per wheel.
float64[] motor_torque_nm                 # Per wheel.
float64[] brake_torque_nm                 # Per wheel.
float64 slip_control_active               # 1 while the truck's own anti-lock or traction control acts, else 0.
float64 stability_control_active          # Likewise, its own stability control.
string bus_fault                          # What the bridge finds wrong with a bus, as `what: how`. vmm then disengages.
float64[] kingpin_force_n                 # Per kingpin sensor: with which its trailer is pulled.
