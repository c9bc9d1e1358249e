# Found by `vmm campaign`: side slip.
format: 1
vehicle: diesel-01-descent.vehicle.yaml
plant_vehicle: diesel-01-descent.plant-vehicle.yaml
sensors: realistic
seed: 0
duration_s: 16.0
road:
  friction: 0.597
  grade_percent: -8.27
  segments:
  - {length_m: 37.7}
  - {length_m: 37.7, transition: true}
  - {radius_m: 127.0, turn_deg: 270.0, friction: 0.359}
start: {speed_kmh: 67.8}
