# Found by `vmm campaign`: shorter start.
format: 1
vehicle: e-trailer-02-reversing.vehicle.yaml
sensors: realistic
seed: 0
prefer: trailer
duration_s: 6.27
end_on_stop: false
road: {friction: 0.586, grade_percent: -5.75}
driver:
- {at_s: 0.5, speed_kmh: -8.57, acceleration_mps2: 0.598}
- {at_s: 0.5, steer_deg: 13.4}
faults:
- {at_s: 4.0, kind: frozen, signal: motor_torque_nm}
