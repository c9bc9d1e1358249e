# How much force the present bend allows, and how much speed the next.
#
# Written from vmm_core/model/signals.py by `python -m tools.write_messages`.

int64 tick               # The 10 ms step that this belongs to.
float64 most_force_n     # A driver who asks for more gets this. Negative brakes; inf is no limit.
string cause             # lateral_acceleration or rollover, while the driver asks for more; or empty.
float64[] load_transfer  # Per unit: the most at any axle, once it is in the bend and if its load is high.
float64 safe_speed_mps   # From which the truck can slow gently for the bends ahead; inf without road_ahead.
