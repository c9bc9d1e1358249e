"""An e-trailer that knows nothing of its tractor: what it recovers on a descent, the fuel it saves, and its harms."""

from functools import partial
from itertools import product
from typing import Any

from vmm_core.evidence.setups.vehicles import QUICK_SHARE
from vmm_core.evidence.validation import Aim, Findings, if_whole
from vmm_core.evidence.validation.campaign import campaigns, harm_aims
from vmm_core.evidence.validation.highway import shortened
from vmm_core.evidence.validation.routes import ROUTES
from vmm_core.simulation.runner import simulate
from vmm_core.simulation.setup import load_setup
from vmm_core.support.tasks import run_tasks

VEHICLE, CONTROLLER = "diesel-e-trailer", "trailer-alone"
PAIRS = {VEHICLE: 2000, "tractor-e-trailer": 1000}
_S_PER_HOUR = 3600


def run(seed: int, share: float) -> Findings:
    """A share of the study is that share of each run's time, and of the pairs."""
    routes = ROUTES[: 1 if share <= QUICK_SHARE else None]
    tasks = list(product(routes, ("conventional", CONTROLLER)))
    runs = dict(zip(tasks, run_tasks(partial(_route, seed, share), tasks, label="Routes", processes=True), strict=True))
    figures: dict[str, Any] = {"campaigns": campaigns(PAIRS, CONTROLLER, seed, share)}
    aims = [
        Aim(f"Recovered on the descent {word} a kingpin sensor, %", _recovered_percent(sensor, seed, share), least=80)
        for word, sensor in (("with", True), ("without", False))
    ]
    rows = []
    for route in routes:
        ordinary, own = runs[route, "conventional"], runs[route, CONTROLLER]
        figures[route] = {"conventional": ordinary, CONTROLLER: own}
        rows.append((route, ordinary["fuel_l"], own["fuel_l"], own["consumed_kwh"]))
        aims.append(Aim(f"Fuel saved on {route}, l", ordinary["fuel_l"] - own["fuel_l"], least=0))
    header = ("route", "ordinary_trailer_l", "trailer_alone_l", "from_the_battery_kwh")
    return Findings(header, rows, figures, [*if_whole(share, aims), *harm_aims(figures["campaigns"])])


def _recovered_percent(kingpin_sensor: bool, seed: int, share: float) -> float:
    """Of what the battery could take at its charge limit all the way down."""
    setup = load_setup("descent", overrides={"vehicle.units.1.kingpin_sensor": kingpin_sensor, "seed": seed})
    summary, battery = simulate(shortened(setup, share)).summary, setup.vehicle.file.units[1].battery
    assert battery and battery.max_charge_kw
    return float(100 * summary["regenerated_kwh"] / (battery.max_charge_kw * summary["duration_s"] / _S_PER_HOUR))


def _route(seed: int, share: float, task: tuple[str, str]) -> dict[str, float]:
    setup = load_setup(task[0], VEHICLE, task[1], {"sensors": "realistic", "seed": seed})
    summary = simulate(shortened(setup, share)).summary
    return {key: summary[key] for key in ("fuel_l", "consumed_kwh")}
