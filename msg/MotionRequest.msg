# What the driver asks of the whole combination.
#
# Written from vmm_core/model/signals.py by `python -m tools.write_messages`.

int64 tick         # The 10 ms step that this belongs to.
float64 force_n    # Positive propels in the direction of the gear; negative brakes.
float64 steer_rad  # At the road wheels of the first axle.
int64 gear         # 1 forward, 0 neutral, -1 reverse.
bool limited       # The lateral acceleration limiter has lowered the force.
bool armed         # False if the driver has switched vmm off.
