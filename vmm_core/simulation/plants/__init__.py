"""The plants that a simulation can drive: vmm's own, a user's class, and an FMU."""
