"""A run or a replay as rows of numbers."""
