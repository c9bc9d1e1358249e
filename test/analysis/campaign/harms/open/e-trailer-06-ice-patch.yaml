# Found by `vmm campaign`: side slip.
format: 1
vehicle: e-trailer-06-ice-patch.vehicle.yaml
plant_vehicle: e-trailer-06-ice-patch.plant-vehicle.yaml
sensors: realistic
seed: 503
duration_s: 7.08
road:
  friction: 0.8
  segments:
  - {radius_m: 254.0, turn_deg: 6.74}
  - {radius_m: 254.0, turn_deg: 9.23, friction: 0.119}
  - {radius_m: 254.0, turn_deg: 135.0}
start: {speed_kmh: 53.8}
driver:
- {at_s: 2.08, acceleration_mps2: -1.09}
- {at_s: 2.09, hold_steering: true}
sensor_model:
  steer_rad: {delay_s: 0.11}
  yaw_rate_radps: {delay_s: 0.11}
  lateral_acceleration_mps2: {delay_s: 0.11}
  longitudinal_acceleration_mps2: {delay_s: 0.11}
  articulation_rad: {delay_s: 0.11}
