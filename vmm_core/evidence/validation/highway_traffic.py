"""The highway pilot in 500 random traffic scenarios: collisions, and whether full braking would have avoided them."""

from collections import Counter
from functools import partial

from vmm_core.evidence.setups.random_traffic import KINDS, Encounter, encounter
from vmm_core.evidence.validation import Aim, Findings
from vmm_core.support.tasks import run_tasks

SCENARIOS = 500


def run(seed: int, share: float) -> Findings:
    numbers = range(max(round(share * SCENARIOS), 1))
    found = list(run_tasks(partial(encounter, seed), numbers, label="Traffic scenarios", processes=True))
    counts = {kind: _counted([each for each in found if each.kind == kind]) for kind in KINDS} | {
        "all": _counted(found)
    }
    figures = counts["all"] | {
        "outcomes": Counter(each.outcome for each in found),
        "solver_steps": sum((Counter(each.solver_steps) for each in found), Counter()),
        "avoidable_numbers": [number for number, each in enumerate(found) if each.avoidable],
        "other_failure_numbers": [number for number, each in enumerate(found) if _failed_otherwise(each)],
        "by_kind": {kind: counts[kind] for kind in KINDS},
    }
    aims = [
        Aim("Collisions that full braking would have avoided", counts["all"]["avoidable"], 0, 0),
        Aim("Runs lost in another way", counts["all"]["other_failures"], 0, 0),
    ]
    return Findings(["kind", *counts["all"]], [[kind, *each.values()] for kind, each in counts.items()], figures, aims)


def _counted(found: list[Encounter]) -> dict[str, int]:
    return {
        "scenarios": len(found),
        "pulled_out": sum(each.overtook for each in found),
        "collisions": sum(each.outcome == "collision" for each in found),
        "avoidable": sum(each.avoidable for each in found),
        "other_failures": sum(map(_failed_otherwise, found)),
    }


def _failed_otherwise(found: Encounter) -> bool:
    return found.outcome not in ("completed", "stopped", "collision")
