# The limits of Santahuhta (2019), chapter 5, in the lane change of its chapter 6.
format: 1
name: santahuhta
description: The four limits on the single lane change in Santahuhta (2019). The default.
at_most:
  rearward_amplification: 2.0
  transient_offtracking_m: 0.8
  load_transfer_ratio: 0.6
at_least:
  yaw_damping: 0.15
