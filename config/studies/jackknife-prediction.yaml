# Xie and Pei (2024), section 4.1: 9 cases × 24 settings, for each of their two predictors.
format: 1
kind: jackknife-prediction
description: Which predictors see a jackknife coming, and prevent it, when a tractor brakes in a turn on snow (Xie and Pei, 2024).
scenario: brake-in-turn
turns:
  - {speed_kmh: 35, steer_rad: 0.05198}
  - {speed_kmh: 40, steer_rad: 0.0542}
  - {speed_kmh: 43, steer_rad: 0.06032}
braking_n: [10000, 20000, 30000]
predictor: xie-pei
levels: [single-track, two-track]
force_sources: [request, controller, actuator]
lags_s: [0.2, 1]
horizons_s: [0.1, 1, 2, 3]
controllers: [full]
variants:                       # what the cases on the edge depend on
  no anti-lock: {vehicle.anti_lock: false}
  softer drive tyres: {"vehicle.units[0].axles[1].tyre.slip_coefficient": 5}
  friction 0.35: {road.friction: 0.35}
published: true
