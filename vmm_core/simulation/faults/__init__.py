"""The failures that a scenario injects."""
