"""The state, from whatever is measured."""
