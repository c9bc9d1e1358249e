# Found by `vmm campaign`: wheel lift.
format: 1
vehicle: electric-tractor-semitrailer
plant_vehicle: electric-07-split-friction.plant-vehicle.yaml
sensors: realistic
seed: 916
duration_s: 6.0
road:
  friction: 0.549
  segments:
  - {radius_m: 1310.0, turn_deg: 26.2, friction_right: 0.162}
start: {speed_kmh: 78.2}
driver:
- {at_s: 1, acceleration_mps2: -2.68}
- {at_s: 1.01, hold_steering: true}
sensor_model:
  absent: [motor_torque_nm]
