# What a user's block shows of itself in the trace.
#
# Written from vmm_core/model/signals.py by `python -m tools.write_messages`.

int64 tick        # The 10 ms step that this belongs to.
float64[] values  # One for each of the block's columns, in their order.
