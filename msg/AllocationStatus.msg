# What was asked, what was given, and why they or the preference differ.
#
# Written from vmm_core/model/signals.py by `python -m tools.write_messages`.

int64 tick                     # The 10 ms step that this belongs to.
float64 asked_force_n          # By the driver.
float64 given_force_n          # To all units together.
float64[] asked_yaw_moment_nm  # Per unit, by the yaw feedback.
float64[] given_yaw_moment_nm  # Per unit.
float64[] forces_n             # On the driven axles of each unit, and last on all other axles.
float64[] least_n              # For each of those forces, the least that the envelope allows beside the others.
float64[] most_n               # Likewise, the most.
string active_limit            # none, capability, envelope, predictor, yaw_feedback, shared_by_load, solver_failed or cornering.
