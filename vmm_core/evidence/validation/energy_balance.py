"""The energy balance of every bundled scenario: line and battery against motion, height, drag and losses."""

from dataclasses import asdict
from functools import partial

from vmm_core.evidence.setups.energy import Balance, energy_balance
from vmm_core.evidence.validation import Aim, Findings
from vmm_core.evidence.validation.highway import shortened
from vmm_core.simulation.setup import load_setup
from vmm_core.support.bundled import bundled
from vmm_core.support.tasks import run_tasks


def run(seed: int, share: float) -> Findings:
    """A share of the study is that share of each run."""
    names = list(bundled("scenarios"))
    balances = dict(
        zip(names, run_tasks(partial(_balance, share), names, label="Scenarios", processes=True), strict=True)
    )
    rows = [[name, each.turnover_kwh, 100 * each.error] for name, each in balances.items()]
    largest = max(100 * abs(each.error) for each in balances.values())
    figures = {
        "largest_error_percent": largest,
        "scenarios": {name: asdict(each) | {"error_percent": 100 * each.error} for name, each in balances.items()},
    }
    return Findings(
        ["scenario", "turnover_kwh", "error_percent"], rows, figures, [Aim("Largest error, %", largest, most=1)]
    )


def _balance(share: float, name: str) -> Balance:
    return energy_balance(shortened(load_setup(name), share))
