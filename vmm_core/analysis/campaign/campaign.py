"""A whole campaign on one vehicle: the drawn pairs, the search from the closest calls, and the shrinking."""

import hashlib
import logging
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from vmm_core.analysis.campaign.families import draw
from vmm_core.analysis.campaign.pairs import SEARCH_STEPS, Pair, drive_pairs, search_from, shrink
from vmm_core.analysis.campaign.rig import CONVENTIONAL, PRODUCTION, TESTED, UNGUARDED, Rig, Runs
from vmm_core.analysis.sweep.runs import setup_fingerprint
from vmm_core.onboard.controller_file import load_controller
from vmm_core.onboard.runner import Runner
from vmm_core.simulation.graph import simulation_graph
from vmm_core.simulation.setup import load_setup
from vmm_core.support import document
from vmm_core.support.errors import InputError
from vmm_core.support.plugins import Plugins, tell_if_unused
from vmm_core.support.tasks import working

log = logging.getLogger("vmm")

MOST_SHRUNK = 20
"""Shrinking a harm takes about a dozen pairs. Any further harms are kept as they were found."""

_PAIRS_PER_SEARCH = 10 * SEARCH_STEPS  # So the search adds a tenth to the work.
_PAIRS_PER_TASK = 8
_LEAST_PAIRS_FOR_PROCESSES = 40
_ANY_SCENARIO = "brake-in-turn"


@dataclass(frozen=True)
class Campaign:
    rig: Rig
    seed: int
    pairs: list[Pair]
    searched: list[Pair]  # Where each search ended.
    search_pairs: int
    harms: list[Pair]  # Among the drawn and the searched pairs, after shrinking.


def load_rig(
    vehicle: str | Path,
    controller: str | Path = "full",
    overrides: document.Overrides | None = None,
    *,
    plant: str = "",
    plugins: Plugins = (),
    plant_map: str = "",
) -> Rig:
    """An override's key starts with `vehicle.`, `controller.` or `plant_settings.`."""
    for key in overrides or ():
        if not key.startswith(("vehicle.", "controller.", "plant_settings.")):
            raise InputError(
                f"--set {key}: a campaign makes its own scenarios. Start the key with vehicle., controller. or "
                "plant_settings."
            )
    setup = load_setup(_ANY_SCENARIO, vehicle, controller, overrides, plant=plant, plugins=plugins, plant_map=plant_map)
    tell_if_unused(plugins, setup.uses_plugins)
    same_driver = {"driver_model": setup.controller.driver_model}
    baselines = {
        name: load_controller(name).model_copy(update=same_driver) for name in (CONVENTIONAL, PRODUCTION, UNGUARDED)
    }
    identity = hashlib.sha256(repr((setup_fingerprint(setup), baselines)).encode()).hexdigest()
    return Rig(setup, baselines | {TESTED: setup.controller}, identity)


def run_campaign(rig: Rig, count: int, seed: int, scheduler: str | None = None) -> Campaign:
    """After an interruption, the same call goes on where it stopped."""
    _prepare(rig, seed)
    batches = [range(start, min(start + _PAIRS_PER_TASK, count)) for start in range(0, count, _PAIRS_PER_TASK)]
    searches, processes = count // _PAIRS_PER_SEARCH, count >= _LEAST_PAIRS_FOR_PROCESSES
    label, resume = f"Campaign on {rig.setup.vehicle.name}", f"{rig.identity} {seed} {count}"
    with working(label, len(batches) + searches, scheduler, resume, processes) as work:
        pairs = [Pair.of(each) for batch in work.map(partial(drive_pairs, rig, seed), batches) for each in batch]
        calls = [each for each in enumerate(pairs) if each[1].conventional.fine and not each[1].harms]
        closest = sorted(calls, key=lambda each: -each[1].closeness)[:searches]
        ends = list(work.map(partial(search_from, rig, seed), closest))
        searched = [Pair.of(pair) for pair, _ in ends]
        harms = [pair for pair in (*pairs, *searched) if pair.harms]
        if first := harms[:MOST_SHRUNK]:
            log.info("Shrinking %d of %d harms.", len(first), len(harms))
            harms[:MOST_SHRUNK] = map(Pair.of, work.map(partial(shrink, rig), first))
    return Campaign(rig, seed, pairs, searched, sum(tries for _, tries in ends), harms)


def _prepare(rig: Rig, seed: int) -> None:
    """Build the envelope and the kernels with all cores, and meet any bad input, before the workers start."""
    Runner(simulation_graph(Runs(rig, draw(seed, 0, rig.own_plant)).setup)).compile().close()
