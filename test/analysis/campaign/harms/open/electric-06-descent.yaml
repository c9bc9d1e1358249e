# Found by `vmm campaign`: side slip.
format: 1
vehicle: electric-06-descent.vehicle.yaml
plant_vehicle: electric-06-descent.plant-vehicle.yaml
sensors: realistic
seed: 0
duration_s: 16.0
road:
  friction: 0.249
  grade_percent: -8.78
  segments:
  - {length_m: 29.0}
  - {length_m: 29.0, transition: true}
  - {radius_m: 205.0, turn_deg: 168.0, friction: 0.141}
start: {speed_kmh: 52.2}
