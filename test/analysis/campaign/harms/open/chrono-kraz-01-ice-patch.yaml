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
  - {radius_m: 2630.0, turn_deg: 0.802}
  - {radius_m: 2630.0, turn_deg: 2.41, friction: 0.169}
  - {radius_m: 2630.0, turn_deg: 13.1}
start: {speed_kmh: 66.4}
driver:
- {at_s: 1, acceleration_mps2: -1.1}
