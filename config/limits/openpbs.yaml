# The "typical requirements" in table 1 of the OpenPBS library's Manoeuvres package, where it gives a settled number.
# They come from a Swedish research project, and are not law.
format: 1
name: openpbs
description: Typical requirements of the Swedish OpenPBS library, for traction and road space as well as stability.
lane_change: {frequency_hz: 0.4, width_m: 2.0}    # 2 m/s² at the first axle
at_most:
  rearward_amplification: 2.4
  transient_offtracking_m: 0.8
  swept_path_m: 8.5
  bank_offtracking_m: 0.4
at_least:
  rollover_threshold_mps2: 3.5
  startability_percent: 12
  gradeability_percent: 1
