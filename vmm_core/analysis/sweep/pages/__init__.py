"""The reports of studies. A module with the name of a kind has `parts(study, results)` for its page."""
