# Found by `vmm campaign`: longer stop.
format: 1
vehicle: tractor-semitrailer-05-split-friction.vehicle.yaml
sensors: realistic
seed: 652
duration_s: 6.98
road:
  friction: 0.8
  segments:
  - {length_m: 600.0, friction_left: 0.149}
start: {speed_kmh: 83.8}
driver:
- {at_s: 1.98, acceleration_mps2: -3.22}
sensor_model:
  absent: [towed]
