"""2,000 random turns with a sudden demand, under controllers that are wrong about friction and mass."""

from collections.abc import Mapping, Sequence

from vmm_core.evidence.setups.random_turns import BASELINES, Result, draw_turns, drive_turns, figures
from vmm_core.evidence.setups.vehicles import studied_vehicles
from vmm_core.evidence.validation import Aim, Findings, percent

TURNS = 2000
CONTROLLERS = ("full", "envelope", "predictor", *reversed(BASELINES))


def run(seed: int, share: float) -> Findings:
    turns = draw_turns(max(round(share * TURNS), 2), seed, studied_vehicles(share))
    return findings(drive_turns(turns, CONTROLLERS))


def findings(results: Mapping[str, Sequence[Result]]) -> Findings:
    shares = figures(results)
    stable_runs = {name: sum(result.stable for result in each) for name, each in results.items()}
    rows = [[name, stable_runs[name], *own.values()] for name, own in shares.items()]
    counts = {"turns": len(results["none"]), "stable_runs": stable_runs}
    return Findings(["controller", "stable_runs", *shares["none"]], rows, counts | shares, aims_of(shares["full"]))


def aims_of(shares: Mapping[str, float | None]) -> list[Aim]:
    return [
        Aim("Stable, of the turns that a conventional truck holds, %", percent(shares["stable"]), least=99),
        Aim("Braking delivered, %", percent(shares["braking_delivered"]), least=95),
        Aim("Regeneration, of that with no guard, %", percent(shares["regenerated"]), least=85),
        Aim("Needless warnings, %", percent(shares["warned_needlessly"]), most=2),
    ]
