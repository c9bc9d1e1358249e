# The road's bends according to an outside source, such as a map or a camera. At most 64 points.
#
# Written from vmm_core/model/signals.py by `python -m tools.write_messages`.

int64 tick                 # The 10 ms step that this belongs to.
float64[] ahead_m          # Per point: along the road, from the first axle.
float64[] curvature_per_m  # Per point: one over the radius; positive to the left.
