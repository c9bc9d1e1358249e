# One of the 24 settings of Xie and Pei (2024), section 4.1.3. The study jackknife-prediction tries them all.
format: 1
extends: none
description: The predictor of Xie and Pei (2024) - one rollout, the yaw-rate indicator, redistribution by static load.
combination_allocator: {redistribute_to_front: false}   # equation 2.65
jackknife_predictor:
  level: two-track
  slip_control: false
  horizon_s: 2
  force_source: request
  lag_s: 0.2
  friction_spread: 0
  mass_spread: 0
  indicator: yaw_rate
  lost_yaw_rate_radps: 0.1      # equation 3.13
  redistribute: fully
  hold_s: 0
  release_per_s: 0
