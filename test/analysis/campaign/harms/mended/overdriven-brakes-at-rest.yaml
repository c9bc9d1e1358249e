# Found by `vmm campaign`: shorter start.
format: 1
vehicle: overdriven-brakes-at-rest.vehicle.yaml
plant_vehicle: overdriven-brakes-at-rest.plant-vehicle.yaml
sensors: realistic
seed: 67
prefer: trailer
duration_s: 8.0
end_on_stop: false
road:
  friction: 0.621
  grade_percent: 1.7
  segments:
  - {radius_m: 32.1, turn_deg: -1070.0, friction_left: 0.186}
driver:
- {at_s: 0.5, gear: forward, speed_kmh: 30, acceleration_mps2: 0.363}
