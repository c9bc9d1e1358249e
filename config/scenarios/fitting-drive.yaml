# All of it is our choice. The steering stays near 2 m/s² on a wheelbase of 3.7 m; scale it for another.
format: 1
description: A minute on an open plain that shows `vmm fit` the tyres, the inertias and the actuators' lags.
vehicle: electric-tractor-semitrailer
controller: none
prefer: load
sensors: realistic
duration_s: 60
road: {friction: 0.8}
start: {speed_kmh: 75}
driver:
  - {at_s: 1, sine_with_dwell: {amplitude_deg: 0.9, frequency_hz: 0.25, dwell_s: 2}}
  - {at_s: 9, sine_with_dwell: {amplitude_deg: -1.5, frequency_hz: 0.45, dwell_s: 0}}
  - {at_s: 14, sine_with_dwell: {amplitude_deg: 2.2, frequency_hz: 0.7, dwell_s: 0}}
  - {at_s: 18, sine_with_dwell: {amplitude_deg: -2.5, frequency_hz: 1.1, dwell_s: 0}}
  - {at_s: 21, sine_with_dwell: {amplitude_deg: -1.1, frequency_hz: 0.35, dwell_s: 1}}
  - {at_s: 28, speed_kmh: 55, acceleration_mps2: 3}
  - {at_s: 32, speed_kmh: 35, acceleration_mps2: 2}
  - {at_s: 37, sine_with_dwell: {amplitude_deg: 4.5, frequency_hz: 0.2, dwell_s: 3}}
  - {at_s: 46, sine_with_dwell: {amplitude_deg: -5, frequency_hz: 0.6, dwell_s: 0}}
  - {at_s: 49, sine_with_dwell: {amplitude_deg: 5, frequency_hz: 1.2, dwell_s: 0}}
  - {at_s: 52, speed_kmh: 42, acceleration_mps2: 0.5}
