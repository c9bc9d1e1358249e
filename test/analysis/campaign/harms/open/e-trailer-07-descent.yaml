# Found by `vmm campaign`: off track.
format: 1
vehicle: tractor-e-trailer
plant_vehicle: e-trailer-07-descent.plant-vehicle.yaml
sensors: realistic
seed: 629
duration_s: 16.0
road:
  friction: 0.358
  grade_percent: -9.66
  segments:
  - {length_m: 43.8}
  - {length_m: 43.8, transition: true}
  - {radius_m: 215.0, turn_deg: 160.0, friction: 0.274}
start: {speed_kmh: 78.8}
