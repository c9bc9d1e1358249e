"""Recordings: bags, CAN logs and tables."""
