"""What studies a vehicle or a recording. Each folder has its own page."""
