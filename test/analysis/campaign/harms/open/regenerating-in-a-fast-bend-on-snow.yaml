# Found by `vmm campaign`: side slip.
format: 1
vehicle: regenerating-in-a-fast-bend-on-snow.vehicle.yaml
sensors: realistic
seed: 573
duration_s: 5.67
road:
  friction: 0.256
  grade_percent: -0.617
  segments:
  - {radius_m: 289.0, turn_deg: 119.0}
start: {speed_kmh: 81.5}
driver:
- {at_s: 0.675, acceleration_mps2: -1.15}
- {at_s: 0.685, hold_steering: true}
