format: 1
vehicle: vehicle.yaml
duration_s: 40
prefer: motors
road:
  friction: 0.3
  segments:
    - {length_m: 50}
    - {radius_m: 72, turn_deg: 270}
start: {speed_kmh: 40}
driver:
  - {at_s: 20, hold_steering: true}
  - {at_s: 20, force_n: -20000}
sensors: realistic
faults:
  - {at_s: 21, signal: unit0.yaw_rate_radps, kind: nan}
