"""Look for drives in which a controller does worse than a conventional truck."""
