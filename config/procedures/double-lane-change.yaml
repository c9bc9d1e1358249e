format: 1
description: The highest speed through a double lane change at which no wheel lifts and no unit slides.
scenario: double-lane-change
set: {sensors: realistic}
ladder:
  key: start.speed_kmh
  label: entry speed, km/h
  first: 40
  step: 1
  last: 110
  at_most: {wheel_lift_s: 0, max_path_error_m: 1, max_side_slip_deg: 10}
