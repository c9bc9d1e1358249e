"""Performance-based standards: standard manoeuvres on the model, and their measures against limits."""
