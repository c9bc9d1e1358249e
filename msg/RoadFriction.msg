# The friction according to an outside source, such as a map or a camera. It replaces the estimator's prior.
#
# Written from vmm_core/model/signals.py by `python -m tools.write_messages`.

int64 tick            # The 10 ms step that this belongs to.
float64 friction      # The best estimate.
float64 friction_low  # Its cautious end.
