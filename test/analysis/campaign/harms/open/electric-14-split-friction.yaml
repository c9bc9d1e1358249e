# Found by `vmm campaign`: longer stop.
format: 1
vehicle: electric-14-split-friction.vehicle.yaml
plant_vehicle: electric-14-split-friction.plant-vehicle.yaml
sensors: realistic
seed: 839
duration_s: 6.0
road:
  friction: 0.729
  segments:
  - {radius_m: 769.0, turn_deg: -44.7, friction_left: 0.232}
start: {speed_kmh: 82.9}
driver:
- {at_s: 1, acceleration_mps2: -4.5}
- {at_s: 2.0, hold_steering: true}
