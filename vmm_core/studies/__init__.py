"""Questions that take many runs: assessments, sweeps, validation and benchmarks."""
