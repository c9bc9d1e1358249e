"""Slow the combination where it corners too hard for its grip or its height."""
