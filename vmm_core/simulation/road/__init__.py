"""The road: its description, and its shape and surface at any place."""
