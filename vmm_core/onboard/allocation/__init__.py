"""What the allocators and the predictor have in common: ways to share a force, and the actuators' limits."""
