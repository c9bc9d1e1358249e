format: 1
extends: none
description: A conventional truck - service brakes shared by load, a retarder if it has one, and no regeneration.
baseline: true
combination_allocator: {fixed_preference: load}
unit_allocator:
  regeneration_load_share: 0
  slip_lockout_s: 5             # These four are for its retarder, and as in `production`.
  slip_return_s: 5
  return_on_a_straight: true
  lockout_by_axle: false
