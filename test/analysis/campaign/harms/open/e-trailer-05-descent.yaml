# Found by `vmm campaign`: off track.
format: 1
vehicle: e-trailer-05-descent.vehicle.yaml
sensors: realistic
seed: 895
prefer: trailer
duration_s: 16.0
road:
  friction: 0.2
  grade_percent: -5.49
  segments:
  - {length_m: 35.1}
  - {length_m: 35.1, transition: true}
  - {radius_m: 188.0, turn_deg: 183.0, friction: 0.2}
start: {speed_kmh: 63.1}
