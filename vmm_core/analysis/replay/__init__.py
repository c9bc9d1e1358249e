"""Run the blocks on a recording."""
