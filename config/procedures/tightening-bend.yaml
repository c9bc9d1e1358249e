format: 1
description: The highest speed into a tightening motorway exit at which no wheel lifts.
scenario: tightening-bend
set: {sensors: realistic}
ladder:
  key: start.speed_kmh
  label: entry speed, km/h
  first: 35
  step: 1
  last: 110
  at_most: {wheel_lift_s: 0, max_path_error_m: 1, max_side_slip_deg: 10}
