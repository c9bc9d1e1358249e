# What would happen if the driver's request were shared as preferred, and the least that prevents it.
#
# Written from vmm_core/model/signals.py by `python -m tools.write_messages`.

int64 tick              # The 10 ms step that this belongs to.
bool warning            # A loss of stability is likely.
string mode             # jackknife, trailer_swing or rollover; empty if none is foreseen.
float64 time_left_s     # Until the loss; the horizon if none is foreseen.
float64 likelihood      # The share of the rollouts that lose stability.
float64 redistribution  # From 0, as preferred, to 1, braking shared by load and no propulsion.
float64[] path_x_m      # The foreseen path of the first unit.
float64[] path_y_m      # Likewise.
