"""The parts of the state estimator."""
