# What the controller knows about the combination and the road under it.
#
# Written from vmm_core/model/signals.py by `python -m tools.write_messages`.

int64 tick                                # The 10 ms step that this belongs to.
float64[] x_m                             # Per unit: its centre of gravity in the fixed frame.
float64[] y_m                             # Per unit.
float64[] heading_rad                     # Per unit.
float64 speed_mps                         # Of the first unit; negative in reverse.
float64 lateral_velocity_mps              # Of the first unit's centre of gravity.
float64[] yaw_rate_radps                  # Per unit.
float64[] articulation_rad                # Per coupling: the heading of the unit ahead, less that of the unit behind.
float64[] roll_rad                        # Per unit.
float64[] roll_rate_radps                 # Per unit.
float64[] longitudinal_acceleration_mps2  # Per unit, without gravity.
float64[] lateral_acceleration_mps2       # Per unit, without gravity.
float64 front_lateral_acceleration_mps2   # At the first axle.
float64 steer_rad                         # At the road wheels of the first axle.
float64[] side_slip_rad                   # Per axle.
float64[] wheel_speed_radps               # Per wheel.
float64[] motor_torque_nm                 # Per wheel, as the motors give it now.
float64[] brake_torque_nm                 # Per wheel, as the service brakes give it now; never negative.
float64[] coupling_force_x_n              # Per coupling: on the unit ahead, along its axes.
float64[] coupling_force_y_n              # Per coupling.
float64 mass_kg                           # Of the whole combination.
float64 friction                          # The best estimate.
float64 friction_low                      # The cautious end of the estimate.
float64 grade                             # Rise over run; positive uphill.
float64[] state_of_charge                 # Per unit, from 0 to 1; 0.5 where no battery is described.
float64[] charge_limit_w                  # Per unit: the most power that its motors may brake with, at the wheels; or inf.
float64[] discharge_limit_w               # Per unit: likewise, propel with.
bool slip_control_active                  # The truck's own anti-lock or traction control is acting.
bool lost                                 # The estimator cannot explain the measurements, so this is not to be relied on.
