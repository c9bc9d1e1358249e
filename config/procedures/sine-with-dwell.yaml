format: 1
description: The most steering in a sine with dwell at which no wheel lifts and no unit slides.
scenario: sine-with-dwell
set: {sensors: realistic}
ladder:
  key: driver[0].sine_with_dwell.amplitude_deg
  label: amplitude at the road wheels, °
  first: 2
  step: 0.5
  last: 25
  at_most: {wheel_lift_s: 0, max_side_slip_deg: 10}
