# Found by `vmm campaign`: shorter start.
format: 1
vehicle: chrono-kraz
plant: chrono-kraz
sensors: realistic
seed: 0
duration_s: 8.0
end_on_stop: false
road:
  friction: 0.313
  grade_percent: 2.71
  segments:
  - {length_m: 600.0}
driver:
- {at_s: 0.5, gear: forward, speed_kmh: 30, acceleration_mps2: 1}
