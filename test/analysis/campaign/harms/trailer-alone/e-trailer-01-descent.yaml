# Found by `vmm campaign`: side slip.
format: 1
vehicle: e-trailer-01-descent.vehicle.yaml
plant_vehicle: e-trailer-01-descent.plant-vehicle.yaml
sensors: realistic
seed: 118
duration_s: 16.0
road:
  friction: 0.338
  grade_percent: -9.68
  segments:
  - {length_m: 110.0}
  - {length_m: 25.1, transition: true}
  - {radius_m: 114.0, turn_deg: 301.0, friction: 0.188}
start: {speed_kmh: 45.2}
