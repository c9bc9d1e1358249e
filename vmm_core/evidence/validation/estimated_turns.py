"""The 2,000 random turns on estimated states, beside the same on true states."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from vmm_core.evidence.setups.random_turns import BASELINES, Result, Turn, draw_turns, drive_turns, figures
from vmm_core.evidence.setups.vehicles import studied_vehicles
from vmm_core.evidence.validation import Findings
from vmm_core.evidence.validation.random_turns import TURNS, aims_of

DRY = 0.6  # The least friction of a dry road.


def run(seed: int, share: float, kept_in: Path | None = None) -> Findings:
    turns = draw_turns(max(round(share * TURNS), 2), seed, studied_vehicles(share))
    results = drive_turns(turns, BASELINES, kept_in=kept_in)
    for name, sensors in (("true", "ideal"), ("estimated", "realistic")):
        results[name] = drive_turns(turns, ["full"], sensors, kept_in)["full"]
    return findings(turns, results)


def findings(turns: Sequence[Turn], results: Mapping[str, Sequence[Result]]) -> Findings:
    everywhere, dry = figures(results), figures(results, [turn.friction >= DRY for turn in turns])
    table = {name: everywhere[name] | {"regenerated_dry": dry[name]["regenerated"]} for name in ("true", "estimated")}
    true, estimated = (table[name]["regenerated_dry"] for name in table)
    summary = {"turns": len(turns), "regeneration_lost_dry": 1 - estimated / true if true else None}
    rows = [[name, *row.values()] for name, row in table.items()]
    return Findings(["states", *table["true"]], rows, summary | table, aims_of(table["estimated"]))
