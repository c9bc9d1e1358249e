"""One unit's share, shared over its actuators."""
