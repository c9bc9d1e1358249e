# A route of our own making. It ends at the height at which it starts.
format: 1
description: 22 km over a pass of 490 m on packed snow, with hairpins on both sides.
vehicle: electric-long-haul
start: {speed_kmh: 50}
road:
  friction: 0.3                 # 0.8 is the same pass in summer
  segments:
    # Up the valley
    - {length_m: 300, grade_percent: 1, speed_kmh: 60}
    - {radius_m: 150, turn_deg: 50, grade_percent: 1.5}
    - {length_m: 450, grade_percent: 1.5}
    - {radius_m: 150, turn_deg: -25, grade_percent: 2.5}
    - {length_m: 400, grade_percent: 2.5}
    - {radius_m: 250, turn_deg: 30, grade_percent: 3}
    - {length_m: 500, grade_percent: 3}
    - {radius_m: 250, turn_deg: -25, grade_percent: 3.5}
    - {length_m: 400, grade_percent: 3.5}
    - {radius_m: 400, turn_deg: 40, grade_percent: 4}
    - {length_m: 450, grade_percent: 4}
    - {radius_m: 250, turn_deg: -50, grade_percent: 4.5}
    - {length_m: 550, grade_percent: 4.5}
    # Up the hairpins
    - {length_m: 550, grade_percent: 6, speed_kmh: 50}
    - {radius_m: 25, turn_deg: 165, grade_percent: 6.5}
    - {length_m: 550, grade_percent: 6.5}
    - {radius_m: 30, turn_deg: -150, grade_percent: 7}
    - {length_m: 750, grade_percent: 7}
    - {radius_m: 40, turn_deg: 155, grade_percent: 6.5}
    - {length_m: 750, grade_percent: 6.5}
    - {radius_m: 25, turn_deg: -160, grade_percent: 6}
    - {length_m: 600, grade_percent: 6}
    - {radius_m: 25, turn_deg: 150, grade_percent: 6.5}
    - {length_m: 700, grade_percent: 6.5}
    - {radius_m: 40, turn_deg: -155, grade_percent: 7}
    - {length_m: 500, grade_percent: 6.5}
    - {radius_m: 30, turn_deg: 170, grade_percent: 6}
    - {length_m: 500, grade_percent: 5.5}
    # Over the top
    - {length_m: 400, grade_percent: 3, speed_kmh: 60}
    - {radius_m: 300, turn_deg: -25, grade_percent: 2}
    - {length_m: 400, grade_percent: 1.5}
    - {radius_m: 200, turn_deg: 25}
    - {length_m: 450}
    - {radius_m: 300, turn_deg: -35, grade_percent: -1.5}
    - {length_m: 300, grade_percent: -2}
    # Down the hairpins
    - {length_m: 700, grade_percent: -5, speed_kmh: 45}
    - {radius_m: 40, turn_deg: 165, grade_percent: -6}
    - {length_m: 750, grade_percent: -6}
    - {radius_m: 30, turn_deg: -150, grade_percent: -7}
    - {length_m: 750, grade_percent: -7}
    - {radius_m: 30, turn_deg: 160, grade_percent: -6.5}
    - {length_m: 500, grade_percent: -6}
    - {radius_m: 30, turn_deg: -165, grade_percent: -6}
    - {length_m: 550, grade_percent: -6}
    - {radius_m: 30, turn_deg: 155, grade_percent: -6.5}
    - {length_m: 650, grade_percent: -6.5}
    - {radius_m: 40, turn_deg: -155, grade_percent: -7}
    - {length_m: 650, grade_percent: -7}
    - {radius_m: 40, turn_deg: 150, grade_percent: -6.5}
    - {length_m: 250, grade_percent: -6}
    # Down the valley
    - {length_m: 500, grade_percent: -5, speed_kmh: 60}
    - {radius_m: 150, turn_deg: -40, grade_percent: -4.5}
    - {length_m: 550, grade_percent: -4.5}
    - {radius_m: 250, turn_deg: 50, grade_percent: -4}
    - {length_m: 350, grade_percent: -4}
    - {radius_m: 150, turn_deg: -55, grade_percent: -3.5}
    - {length_m: 450, grade_percent: -3.5}
    - {radius_m: 400, turn_deg: 55, grade_percent: -3}
    - {length_m: 500, grade_percent: -2.5}
    - {radius_m: 250, turn_deg: -50, grade_percent: -2.5}
    # Back to the height of the start
    - {length_m: 1500, grade_percent: -1.16}
