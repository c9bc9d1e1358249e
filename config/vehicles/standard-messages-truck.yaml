# J1939 can add to the braking that the pedal asks for, but take none of it away. So vmm cannot move braking to the motor.
format: 1
extends: electric-tractor-semitrailer
name: standard-messages-truck
description: The electric tractor and semitrailer, granting only what J1939 can ask, a deceleration and a torque limit.
brakes_together: true           # XBR
steering: {authority: none}
units:
  - name: tractor
    axles: {1: {motor: {authority: limit}}}   # TSC1
