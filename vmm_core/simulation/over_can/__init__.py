"""A simulated truck with nothing but CAN frames between it and vmm."""
