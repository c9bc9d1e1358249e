"""The nine cases of Xie and Pei (2024): with no guard, under their predictors, and under `full`."""

from typing import Any

from vmm_core.analysis.sweep.load import run_study
from vmm_core.evidence.validation import Aim, Findings

_A_PART: dict[str, Any] = {
    "turns": [{"speed_kmh": 43, "steer_rad": 0.06032}],
    "braking_n": [30_000],
    "force_sources": ["request"],
    "lags_s": [0.2],
}


def run(seed: int, share: float) -> Findings:
    _, results = run_study("jackknife-prediction", {} if share > 0.5 else _A_PART)
    rows = [list(row.values()) for row in results.overview]
    by_name = {row["predictor"]: row for row in results.overview}
    full = by_name["full"]
    aims = [
        Aim("Jackknifes that full does not prevent", full["lost"] - full["prevented"], 0, 0),
        Aim("Jackknifes that full does not warn of", full["lost"] - full["predicted"], 0, 0),
        Aim("False alarms of full", full["false_alarms"], 0, 0),
    ]
    for level in ("single-track", "two-track") if share > 0.5 else ():  # The thesis's counts are over all cases.
        ours, theirs = by_name[f"xie-pei, {level}, cases that end as published"], by_name[f"published, {level}"]
        aims += [
            Aim(f"Runs {key} by the {level} predictor, beside the thesis", ours[key], least=theirs[key])
            for key in ("predicted", "prevented")
        ]
    return Findings(list(full), rows, {"predictors": results.overview, "cases": results.detail}, aims)
