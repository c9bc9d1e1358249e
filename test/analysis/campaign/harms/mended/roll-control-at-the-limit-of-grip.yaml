format: 1
description: Roll control brakes with all the grip that a wet bend leaves, and must not chatter.
vehicle: electric-tractor-semitrailer
sensors: realistic
seed: 275
duration_s: 10
road:
  friction: 0.373
  grade_percent: 2.34
  segments: [{length_m: 18.8}, {length_m: 75.4, transition: true}, {radius_m: 79.1, turn_deg: -435}]
start: {speed_kmh: 67.7}
sensor_model:
  steer_rad: {bias: 0.00384}
  yaw_rate_radps: {bias: 0.00384, scale_error: 0.0096}
  lateral_acceleration_mps2: {bias: 0.096, scale_error: 0.0192}
  longitudinal_acceleration_mps2: {bias: 0.096, scale_error: 0.0192}
  articulation_rad: {bias: 0.00768}
  wheel_speed_radps: {scale_error: 0.00192}
  motor_torque_nm: {scale_error: 0.0384}
  load_n: {scale_error: 0.0576}
