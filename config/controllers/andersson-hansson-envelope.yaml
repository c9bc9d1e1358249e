# Andersson and Hansson (2022), section 5.1.1: nothing but their envelope between the driver and the trailer's motors.
format: 1
extends: none
description: Algorithm 1 of Andersson and Hansson (2022) - the trailer's torque is that of the nearest safe run.
soe_lookup: {method: nearest-point}
