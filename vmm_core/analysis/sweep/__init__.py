"""Study files: many runs, and their table."""
