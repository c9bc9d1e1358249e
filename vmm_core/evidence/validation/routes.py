"""The energy of each bundled route, summer and winter: vmm beside today's trucks, and beside the least possible."""

from functools import partial
from itertools import product
from typing import Any

from vmm_core.analysis.routes.bound import with_bound
from vmm_core.evidence.setups.vehicles import QUICK_SHARE
from vmm_core.evidence.validation import Aim, Findings, if_whole
from vmm_core.evidence.validation.highway import shortened
from vmm_core.simulation.runner import simulate
from vmm_core.simulation.setup import load_setup
from vmm_core.support.tasks import run_tasks

ROUTES = ("route-motorway", "route-hills", "route-winter-pass")
FRICTIONS = {"summer": 0.8, "winter": 0.3}
_RUNS = {
    "conventional": ("conventional", "ideal"),
    "production": ("production", "ideal"),
    "full": ("full", "ideal"),
    "estimating": ("full", "realistic"),
}
_KEPT = ("outcome", "road_left_m", "duration_s", "energy_kwh", "least_energy_kwh", "friction_brake_kwh", "range_km")


def run(seed: int, share: float) -> Findings:
    """A share of the study is that share of each run's time. The smallest drives only one route in one season."""
    cases = list(product(ROUTES, FRICTIONS))[: 1 if share <= QUICK_SHARE else None]
    tasks = [(*case, role) for case in cases for role in _RUNS]
    summaries = dict(
        zip(tasks, run_tasks(partial(_drive, seed, share), tasks, label="Runs", processes=True), strict=True)
    )
    rows: list[list[Any]] = []
    figures = {}
    for route, season in cases:
        runs = {role: summaries[route, season, role] for role in _RUNS}
        for role in ("full", "estimating"):
            own_kwh = runs[role]["energy_kwh"]
            gains = [100 * (1 - own_kwh / runs[other]["energy_kwh"]) for other in ("production", "conventional")]
            above = 100 * (own_kwh / runs[role]["least_energy_kwh"] - 1)
            rows.append([route, season, _RUNS[role][1], runs[role]["outcome"], own_kwh, above, *gains])
        figures[f"{route}, {season}"] = runs
    header = ["route", "season", "sensors", "outcome", "full_kwh", "above_bound_percent"]
    header += ["below_production_percent", "below_conventional_percent"]
    named = [dict(zip(header, row, strict=True)) for row in rows]
    above_dry = max(row["above_bound_percent"] for row in named if row["season"] == "summer")
    least_gain = min(row["below_production_percent"] for row in named)
    unfinished = sum(each["outcome"] != "completed" for each in summaries.values())
    aims = [
        Aim("Most energy above the bound on a dry road, %", above_dry, most=2),
        Aim("Least gain on an electric truck of today, %", least_gain, least=0),
        Aim("Runs that do not reach the route's end", unfinished, 0, 0),
    ]
    return Findings(header, rows, figures, if_whole(share, aims))


def _drive(seed: int, share: float, task: tuple[str, str, str]) -> dict[str, Any]:
    route, season, (controller, sensors) = *task[:2], _RUNS[task[2]]
    setup = load_setup(route, None, controller, {"road.friction": FRICTIONS[season], "sensors": sensors, "seed": seed})
    summary = with_bound(simulate(shortened(setup, share))).summary
    return {key: summary[key] for key in _KEPT}
