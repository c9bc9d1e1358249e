# Found by `vmm campaign`: shorter start.
format: 1
vehicle: pulling-away-in-a-dry-bend.vehicle.yaml
sensors: realistic
seed: 947
duration_s: 8.0
end_on_stop: false
road:
  friction: 0.581
  grade_percent: 2.68
  segments:
  - {radius_m: 33.3, turn_deg: -1030.0}
driver:
- {at_s: 0.5, gear: forward, speed_kmh: 30, acceleration_mps2: 1.33}
