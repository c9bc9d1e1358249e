"""The largest stable sine with dwell of each set-up, beside Andersson and Hansson (2022)."""

from vmm_core.analysis.sweep.load import run_study
from vmm_core.evidence.validation import Aim, Findings


def run(seed: int, share: float) -> Findings:
    _, results = run_study("stable-amplitude", {} if share > 0.5 else {"least_deg": 6, "most_deg": 6})
    reach = {(row["friction"], row["setup"]): row["stable_to_deg"] or 0 for row in results.overview}
    gain_deg = min(reach[friction, "full"] - reach[friction, "conventional"] for friction, _ in reach)
    rows = [list(row.values()) for row in results.overview]
    figures = {"setups": results.overview, "full_matches_conventional": gain_deg >= 0}
    aims = [Aim("Least gain in amplitude on a conventional truck, degrees", gain_deg, least=0)]
    return Findings(list(results.overview[0]), rows, figures, aims)
