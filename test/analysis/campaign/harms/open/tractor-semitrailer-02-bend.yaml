# Found by `vmm campaign`: side slip.
format: 1
vehicle: tractor-semitrailer-02-bend.vehicle.yaml
sensors: realistic
seed: 0
prefer: tractor
duration_s: 6.0
road:
  friction: 0.177
  segments:
  - {radius_m: 455.0, turn_deg: 75.6}
start: {speed_kmh: 83.1}
driver:
- {at_s: 1, acceleration_mps2: -0.74}
- {at_s: 2.0, hold_steering: true}
sensor_model:
  absent: [wheel_speed_radps]
