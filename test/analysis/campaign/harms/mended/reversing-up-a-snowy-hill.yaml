# Found by `vmm campaign`: shorter start.
format: 1
vehicle: reversing-up-a-snowy-hill.vehicle.yaml
sensors: realistic
seed: 366
duration_s: 8.0
end_on_stop: false
road: {friction: 0.339, grade_percent: -5.18}
driver:
- {at_s: 0.5, speed_kmh: -6.4, acceleration_mps2: 1.03}
- {at_s: 0.5, steer_deg: -0.841}
