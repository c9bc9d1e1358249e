"""10,000 random drives of six vehicles, each under vmm on realistic sensors and as a conventional truck."""

from collections.abc import Mapping
from typing import Any

from vmm_core.analysis.campaign import table
from vmm_core.analysis.campaign.campaign import load_rig, run_campaign
from vmm_core.evidence.setups.vehicles import QUICK_SHARE, has_commanded_motor
from vmm_core.evidence.validation import Aim, Findings, percent

PAIRS = {
    "electric-tractor-semitrailer": 4000,
    "tractor-e-trailer": 1600,
    "standard-messages-truck": 1400,
    "tractor-semitrailer": 1400,
    "ehighway-truck": 1000,
    "a-double": 600,
}


def run(seed: int, share: float) -> Findings:
    figures = campaigns(PAIRS, "full", seed, share)
    pairs = sum(each["pairs"] for each in figures.values())
    aims = [
        *harm_aims(figures),
        Aim("Needless warnings, %", 100 * sum(each["needless_warnings"] for each in figures.values()) / pairs, most=1),
    ]
    for name in filter(has_commanded_motor, figures):  # Otherwise vmm cannot make it regenerate.
        surfaces = figures[name]["regeneration"]
        least = min(
            (own["of_production"] for own in surfaces.values() if own["of_production"] is not None), default=None
        )
        aims += [
            Aim(f"{name}: dry regeneration, of that with no guard, %", percent(surfaces["dry"]["of_none"]), least=90),
            Aim(f"{name}: regeneration on its worst surface, of production's, %", percent(least), least=100),
        ]
    rows = [[name, *(each[count] for count in table.COUNTS)] for name, each in figures.items()]
    return Findings(["vehicle", *table.COUNTS], rows, figures, aims)


def campaigns(pairs: Mapping[str, int], controller: str, seed: int, share: float) -> dict[str, dict[str, Any]]:
    """By vehicle, what `vmm campaign` gives. Each vehicle takes the seed after that of the one before."""
    vehicles = list(pairs)[: 1 if share <= QUICK_SHARE else None]
    return {
        name: table.overview(run_campaign(load_rig(name, controller), max(round(share * pairs[name]), 1), own_seed))
        for own_seed, name in enumerate(vehicles, seed)
    }


def harm_aims(figures: Mapping[str, Mapping[str, Any]]) -> list[Aim]:
    names = {
        "harms": "Harms, drawn or found by search",
        "false_faults": "False faults",
        "chatter": "Drives with chatter",
    }
    return [Aim(what, sum(each[key] for each in figures.values()), 0, 0) for key, what in names.items()]
