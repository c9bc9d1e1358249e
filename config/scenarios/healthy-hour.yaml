format: 1
description: An hour of ordinary driving with nothing wrong, which starts at rest, turns, stops, waits and reverses.
vehicle: electric-tractor-semitrailer
sensors: realistic
duration_s: 3600
end_on_stop: false
road: {friction: 0.8}
driver:
  - {at_s: 5, gear: forward, speed_kmh: 40}
  - {at_s: 40, steer_deg: 2, steer_rate_degps: 1}
  - {at_s: 70, steer_deg: -2, steer_rate_degps: 1}
  - {at_s: 100, steer_deg: 0, steer_rate_degps: 1}
  - {at_s: 110, speed_kmh: 80}
  - {at_s: 300, steer_deg: 0.4, steer_rate_degps: 0.2}
  - {at_s: 380, steer_deg: 0, steer_rate_degps: 0.2}
  - {at_s: 600, speed_kmh: 30, acceleration_mps2: -1}
  - {at_s: 640, steer_deg: 5, steer_rate_degps: 2}
  - {at_s: 660, speed_kmh: 0, acceleration_mps2: -1.5}
  - {at_s: 690, steer_deg: 0, steer_rate_degps: 5}
  - {at_s: 960, speed_kmh: 50}
  - {at_s: 1200, steer_deg: -1.5, steer_rate_degps: 1}
  - {at_s: 1300, steer_deg: 0, steer_rate_degps: 1}
  - {at_s: 1320, speed_kmh: 85}
  - {at_s: 2200, speed_kmh: 0, acceleration_mps2: -3}
  - {at_s: 2500, gear: reverse, speed_kmh: -4}
  - {at_s: 2515, speed_kmh: 0, acceleration_mps2: -1}
  - {at_s: 2560, gear: forward, speed_kmh: 60}
  - {at_s: 3000, steer_deg: 1, steer_rate_degps: 1}
  - {at_s: 3200, speed_kmh: 0, acceleration_mps2: -1}
