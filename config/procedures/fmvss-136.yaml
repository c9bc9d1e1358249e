# 49 CFR 571.136. The comments give its paragraphs. Its lamps, its equipment and the brakes' temperature are left out.
format: 1
description: The J-turn of FMVSS 136, for a tractor with an unbraked control trailer.
scenario: j-turn                    # S6.2.2 and S6.2.4
set:                                # A test driver cuts the corner less than an ordinary one, and corrects more calmly.
  controller.driver_model.smoothing_s: 0.65
  controller.driver_model.path_gain_per_s: 0.6
j_turn:
  control_trailer: fmvss-tractor    # S6.3.5
  ballast_above_coupling_m: 0.58    # S6.3.5.2: less than 0.61
  drive_axle_rating_kg: 9072        # S6.3.5.4. This is assumed: 20,000 lb. Set your tractor's
  lane_width_m: 3.7                 # S6.2.4.2
  first_kmh: 32                     # S7.7.1.1
  step_kmh: 1.6
  brake_application: {share: 0.05, for_s: 0.5}          # S4: 34 kPa, of an assumed 690 kPa at full torque
  torque_reduction: {share: 0.1, for_s: 0.5}            # S5.3.2.1
  torque_from_s: 1.5
  reference_runs: {of: 4, at_least: 2}                  # S5.3.1, S5.3.2 and S7.7.1.2
  roll_runs: {of: 8, at_least: 6}                       # S5.3.3
  roll_from_kmh: 48                 # S7.7.3.3
  roll_to_share: 1.3
  release_after_kmh: 4.8            # S7.7.3.2
  slowed_to:                        # S5.3.3.1 and S5.3.3.2
    - {after_s: 3, at_most_kmh: 47}
    - {after_s: 4, at_most_kmh: 45}
