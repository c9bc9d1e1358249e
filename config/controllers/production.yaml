format: 1
extends: none
description: An electric truck of today - regeneration up to a share of the axle's load, dropped when slip control acts.
baseline: true
unit_allocator:
  regeneration_load_share: 0.2  # Two thirds of what packed snow gives. On a laden drive axle, about 450 kW at 80 km/h.
  push_load_share: 0.2
  slip_lockout_s: 5             # Longer than most braking, so that it does not try again within one stop.
  slip_return_s: 5              # On a long descent it does, gently enough to find the grip without a slide.
  return_on_a_straight: true
  lockout_by_axle: false        # It hears only that slip control acts.
  match_brake_lag: true         # The service brakes are blended in as fast as they can come.
