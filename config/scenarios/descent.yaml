format: 1
description: Three kilometres down a dry 5% grade, with the speed held by the tractor's retarder.
vehicle: diesel-e-trailer
controller: trailer-alone
sensors: realistic
duration_s: 200
road:
  friction: 0.8
  grade_percent: -5
  segments: [{length_m: 3000}]
start: {speed_kmh: 70}
