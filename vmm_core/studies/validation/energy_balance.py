"""The energy balance of every bundled scenario: line and battery against motion, height, drag and losses."""

from dataclasses import asdict, replace
from functools import partial

from vmm_core.files.bundled import bundled
from vmm_core.loop.setup import load_setup
from vmm_core.studies.energy import Balance, energy_balance
from vmm_core.studies.validation import Findings
from vmm_core.work.tasks import run_tasks

_SHORTEST_S = 3.0


def run(seed: int, share: float) -> Findings:
    """A share of the study is that share of each run."""
    names = list(bundled("scenarios"))
    balances = dict(
        zip(names, run_tasks(partial(_balance, share), names, label="Scenarios", processes=True), strict=True)
    )
    rows = [[name, each.turnover_kwh, 100 * each.error] for name, each in balances.items()]
    figures = {
        "largest_error_percent": max(100 * abs(each.error) for each in balances.values()),
        "scenarios": {name: asdict(each) | {"error_percent": 100 * each.error} for name, each in balances.items()},
    }
    return Findings(["scenario", "turnover_kwh", "error_percent"], rows, figures)


def _balance(share: float, name: str) -> Balance:
    setup = load_setup(name)
    duration_s = min(max(share * setup.scenario.duration_s, _SHORTEST_S), setup.scenario.duration_s)
    return energy_balance(replace(setup, scenario=setup.scenario.model_copy(update={"duration_s": duration_s})))
