# Found by `vmm campaign`: side slip.
format: 1
vehicle: chrono-kraz
plant: chrono-kraz
sensors: realistic
seed: 0
duration_s: 7.0
road:
  friction: 0.8
  segments:
  - {radius_m: 194.0, turn_deg: 6.09}
  - {radius_m: 194.0, turn_deg: 18.3, friction: 0.12}
  - {radius_m: 194.0, turn_deg: 177.0}
start: {speed_kmh: 37.1}
driver:
- {at_s: 1, acceleration_mps2: -1.38}
- {at_s: 1.01, hold_steering: true}
