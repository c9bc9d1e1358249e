"""The checks that the supervisor makes at every tick."""
