# Found by `vmm campaign`: trailer swing, side slip.
format: 1
vehicle: tractor-semitrailer-04-descent.vehicle.yaml
sensors: realistic
seed: 0
prefer: tractor
duration_s: 16.0
road:
  friction: 0.2
  grade_percent: -5.02
  segments:
  - {length_m: 44.7}
  - {length_m: 44.7, transition: true}
  - {radius_m: 476.0, turn_deg: 72.3, friction: 0.132}
start: {speed_kmh: 80.4}
