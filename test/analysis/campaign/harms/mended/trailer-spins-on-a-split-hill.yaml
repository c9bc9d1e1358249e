# Found by `vmm campaign`: shorter start.
format: 1
vehicle: trailer-spins-on-a-split-hill.vehicle.yaml
plant_vehicle: trailer-spins-on-a-split-hill.plant-vehicle.yaml
sensors: realistic
seed: 977
prefer: trailer
duration_s: 8.0
end_on_stop: false
road:
  friction: 0.351
  grade_percent: 5.9
  segments:
  - {radius_m: 38.5, turn_deg: 893.0, friction_left: 0.105}
driver:
- {at_s: 0.5, gear: forward, speed_kmh: 30, acceleration_mps2: 0.554}
