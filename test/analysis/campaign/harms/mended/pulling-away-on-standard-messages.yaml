# Found by `vmm campaign`: shorter start.
format: 1
vehicle: pulling-away-on-standard-messages.vehicle.yaml
sensors: realistic
seed: 502
duration_s: 8.0
end_on_stop: false
road:
  friction: 0.703
  grade_percent: 5.49
  segments:
  - {radius_m: 26.1, turn_deg: -1320.0}
driver:
- {at_s: 0.5, gear: forward, speed_kmh: 30, acceleration_mps2: 1.1}
sensor_model:
  absent: [towed, brake_torque_nm, x_m, y_m, heading_rad]
