"""The closed-loop runs of a study: load one, prepare what they share, and make one on a worker."""

import hashlib
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from vmm_core.simulation.graph import simulation_graph
from vmm_core.simulation.plants.lookup import plant_class, source_of
from vmm_core.simulation.runner import Runner, simulate
from vmm_core.simulation.setup import Setup, load_setup
from vmm_core.support.errors import InputError, RunError
from vmm_core.support.tasks import run_tasks

BROKE_OFF = "broke_off"
ONE_AT_A_TIME = threading.Lock()  # On a worker with several threads. Runs share CasADi's objects, which is not safe.


@dataclass(frozen=True)
class Plan:
    label: str
    files: dict[str, Path]
    overrides: dict[str, Any]
    origins: dict[str, str]  # For each key, where the user gave it.
    varied: dict[str, Any]

    def load(self) -> Setup:
        try:
            files = self.files["scenario"], self.files.get("vehicle"), self.files.get("controller")
            return load_setup(*files, deepcopy(self.overrides))
        except InputError as error:
            raise InputError(self._located(str(error))) from None

    def _located(self, message: str) -> str:
        """An override's error speaks of --set, where the user wrote a line of a study."""
        for key in self.overrides:
            for label in (f"--set {key}: ", f"--set {key.partition('.')[2]}: "):
                if message.startswith(label):
                    return f"{self.origins[key]}: {message.removeprefix(label)}"
        values = ", ".join(f"{key}={value}" for key, value in self.varied.items())
        return f"{self.label}{f' ({values})' * bool(values)}: {message}"


class Setups(Sequence[Setup]):
    """Each is loaded when it is due, and sent whole, so that a worker needs none of the user's files."""

    def __init__(self, plans: Sequence[Plan]) -> None:
        self._plans = plans

    def __len__(self) -> int:
        return len(self._plans)

    def __getitem__(self, index: Any) -> Any:
        return self._plans[index].load()


def fingerprint(plan: Plan) -> str:
    return setup_fingerprint(plan.load())


def setup_fingerprint(setup: Setup) -> str:
    """Changes with anything that the run is made from."""
    parts: list[Any] = [setup.name, setup.scenario, setup.controller_name, setup.controller]
    parts += [(vehicle.file, vehicle.axles.tyre) for vehicle in (setup.vehicle, setup.plant_vehicle)]
    parts += [value.tobytes() for value in vars(setup.road).values() if isinstance(value, np.ndarray)]
    parts += [each.tobytes() for each in setup.recording]
    if setup.fmu:
        parts.append(setup.fmu.path.stat().st_mtime_ns)
    elif setup.scenario.plant and (source := source_of(plant_class(setup.scenario.plant, setup.plugins))):
        parts.append(source.read_bytes())
    if (lookup := setup.controller.soe_lookup) and lookup.file:
        with suppress(OSError):  # `prepare` gives the reason.
            parts.append(Path(lookup.file).stat().st_mtime_ns)
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def prepare(plans: Sequence[Plan]) -> None:
    """Build the kernels and the envelope for each choice of files, with all cores, before the workers wait for them."""
    for plan in {repr(plan.files): plan for plan in reversed(plans)}.values():
        Runner(simulation_graph(plan.load())).close()


def run_all(make: Callable[[Any], Any], tasks: Sequence[Any], label: str, scheduler: str | None, resume: str) -> list:
    return list(run_tasks(make, tasks, label=label, scheduler=scheduler, resume=resume, processes=True))


def summary_of(setup: Setup) -> dict[str, Any]:
    """A run that fails, for whatever reason, is a row like the others."""
    try:
        with ONE_AT_A_TIME:
            run = simulate(setup, keep_if_broken=True)
    except Exception as error:
        reason = str(error) if isinstance(error, InputError | RunError) else f"{type(error).__name__}: {error}"
        return {"outcome": BROKE_OFF, "error": reason}
    return run.summary | ({"outcome": BROKE_OFF, "error": run.broke_off} if run.broke_off else {})
