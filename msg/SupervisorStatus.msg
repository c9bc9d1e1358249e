# What is wrong, and what vmm does about it.
#
# Written from vmm_core/model/signals.py by `python -m tools.write_messages`.

int64 tick              # The 10 ms step that this belongs to.
string mode             # normal; degraded, without some sensor or actuator; or fallback, braking by load.
string faults           # Each present fault as `what: how`, joined by `; `. Empty if there is none.
string yielding_to      # driver or stability_control, which disengage vmm; slip_control; or empty.
float64[] motor_usable  # Per wheel: 1, or 0 if its motor is lost.
float64[] brake_usable  # Per wheel: likewise, its brake.
float64[] distrusted    # Per measured value, in the order of their names: 1 if it is to be ignored.
