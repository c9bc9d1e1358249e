"""The report and the other outputs of a replay."""
