"""The nine cases of Xie and Pei (2024): with no guard, under their predictors, and under `full`."""

from typing import Any

from vmm_core.analysis.sweep.load import run_study
from vmm_core.evidence.validation import Findings

_A_PART: dict[str, Any] = {
    "turns": [{"speed_kmh": 43, "steer_rad": 0.06032}],
    "braking_n": [30_000],
    "force_sources": ["request"],
    "lags_s": [0.2],
}


def run(seed: int, share: float) -> Findings:
    _, results = run_study("jackknife-prediction", {} if share > 0.5 else _A_PART)
    rows = [list(row.values()) for row in results.overview]
    return Findings(list(results.overview[0]), rows, {"predictors": results.overview, "cases": results.detail})
