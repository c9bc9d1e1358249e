# The test of ISO 18375 as Andersson and Hansson (2022) ran it, section 5.2.2, at the amplitude that their full system passed.
format: 1
description: A sine of steering with a dwell at its second peak, on low friction, with the cruise control on.
vehicle: tractor-e-trailer
duration_s: 11
road: {friction: 0.5}
start: {speed_kmh: 50}
driver:
  - {at_s: 1, sine_with_dwell: {amplitude_deg: 10, frequency_hz: 0.3, dwell_s: 0.75}}
