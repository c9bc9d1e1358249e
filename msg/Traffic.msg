# The other vehicles on the road, as perfect sensors would see them.
#
# Written from vmm_core/model/signals.py by `python -m tools.write_messages`.

int64 tick                   # The 10 ms step that this belongs to.
float64 gap_m                # From the truck's front to the nearest vehicle ahead in line with it; NaN if there is none.
float64[] distance_m         # Per vehicle: of its middle, along the road.
float64[] offset_m           # Left of the road's centre line.
float64[] speed_mps          # Along the road; negative if it is oncoming.
float64[] sideways_mps       # To the left.
float64[] acceleration_mps2  # Along the road.
float64[] x_m                # Of its middle, in the fixed frame.
float64[] y_m                # Likewise.
float64[] heading_rad        # Likewise.
float64[] length_m           # Of its body.
float64[] width_m            # Likewise.
