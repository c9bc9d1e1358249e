# Found by `vmm campaign`: shorter start.
format: 1
vehicle: split-hill-start.vehicle.yaml
plant_vehicle: split-hill-start.plant-vehicle.yaml
sensors: realistic
seed: 79
duration_s: 8.0
end_on_stop: false
road:
  friction: 0.803
  grade_percent: 6.74
  segments:
  - {radius_m: 28.1, turn_deg: -1230.0, friction_left: 0.241}
driver:
- {at_s: 0.5, gear: forward, speed_kmh: 30, acceleration_mps2: 0.447}
sensor_model:
  steer_rad: {bias: 0.0043, delay_s: 0.09}
  yaw_rate_radps: {bias: 0.0043, scale_error: 0.0107, delay_s: 0.09}
  lateral_acceleration_mps2: {bias: 0.107, scale_error: 0.0215, delay_s: 0.09}
  longitudinal_acceleration_mps2: {bias: 0.107, scale_error: 0.0215, delay_s: 0.09}
  articulation_rad: {bias: 0.0086, delay_s: 0.09}
  wheel_speed_radps: {scale_error: 0.00215, delay_s: 0.05}
  motor_torque_nm: {scale_error: 0.043, delay_s: 0.11}
  load_n: {scale_error: 0.0645}
  brake_torque_nm: {delay_s: 0.11}
