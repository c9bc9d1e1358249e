"""A loss of stability, seen coming."""
