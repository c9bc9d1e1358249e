# Found by `vmm campaign`: off track.
format: 1
vehicle: electric-tractor-semitrailer
plant_vehicle: electric-08-descent.plant-vehicle.yaml
sensors: realistic
seed: 0
duration_s: 16.0
road:
  friction: 0.228
  grade_percent: -4.61
  segments:
  - {length_m: 47.2}
  - {length_m: 47.2, transition: true}
  - {radius_m: 527.0, turn_deg: -65.2, friction: 0.14}
start: {speed_kmh: 85.0}
