format: 1
extends: allocation
description: No guard - nothing between the preference and the actuators but their own limits.
combination_allocator: {pull_freely: false, hill_hold: false, least_loss: false}
unit_allocator: {limit_to_grip: false, match_brake_lag: false, slip_lockout_s: 0, slip_return_s: 0, least_loss: false}
