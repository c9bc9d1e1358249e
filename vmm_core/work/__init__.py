"""Long work: its progress, and spreading it over cores or a cluster."""
