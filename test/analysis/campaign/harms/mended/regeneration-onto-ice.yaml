format: 1
sensors: realistic
seed: 3054
duration_s: 9
prefer: tractor
road:
  friction: 0.8
  grade_percent: -1.56
  segments:
  - {radius_m: 697, turn_deg: 6.03}
  - {radius_m: 697, turn_deg: 32.88, friction: 0.11}
start: {speed_kmh: 88}
driver:
- {at_s: 0.3, acceleration_mps2: -0.58}
- {at_s: 2.9, hold_steering: true}
vehicle: regeneration-onto-ice.vehicle.yaml
