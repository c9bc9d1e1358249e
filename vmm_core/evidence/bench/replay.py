"""Replaying a table of every sensor of a simulated drive, from opening the file to the summary, beside real time.

Tracing the blocks takes the same time for any log, so a longer one is timed too.
"""

import tempfile
from pathlib import Path
from typing import Any

from vmm_core.analysis.replay.convert import convert
from vmm_core.analysis.replay.replay import Replay
from vmm_core.analysis.replay.setup import ReplayArguments, load_replay
from vmm_core.analysis.replay.source import open_source
from vmm_core.evidence.bench import Comparison, least_s
from vmm_core.onboard.node import topic_types
from vmm_core.simulation.configuration import configuration_text, settings_of
from vmm_core.simulation.graph import simulation_graph
from vmm_core.simulation.outputs.bag_writer import write_bag
from vmm_core.simulation.runner import simulate
from vmm_core.simulation.setup import load_setup

_DRIVE = {
    "duration_s": 40,
    "start.speed_kmh": 50,
    "driver": [
        {"at_s": 2, "speed_kmh": 70, "steer_deg": 0.6, "steer_rate_degps": 1},
        {"at_s": 20, "steer_deg": -0.8, "steer_rate_degps": 1},
        {"at_s": 28, "speed_kmh": 30, "acceleration_mps2": -1.5},
    ],
}
_LONGER_S = 300


def measure() -> Comparison:
    duration_s, table_s, bag_s = _times_s(_DRIVE)
    longer_s, longer_table_s, longer_bag_s = _times_s({"duration_s": _LONGER_S})
    more = {
        "bag_realtime_factor": duration_s / bag_s,
        f"times real time, a table of {longer_s:g} s": longer_s / longer_table_s,
        f"times real time, a bag of {longer_s:g} s": longer_s / longer_bag_s,
    }
    return Comparison(f"replaying a table of {duration_s:g} s", "s", table_s, duration_s, "real time", more)


def _times_s(drive: dict[str, Any]) -> tuple[float, float, float]:
    """Of the drive, of replaying its table, and of replaying its bag."""
    setup = load_setup("healthy-hour", overrides=drive)
    graph = simulation_graph(setup)
    with tempfile.TemporaryDirectory() as folder:
        bag, table = Path(folder) / "bag", Path(folder) / "drive.csv"
        with write_bag(bag, topic_types(graph), configuration_text(setup, settings_of(graph))) as writer:
            duration_s = simulate(setup, writer.write).summary["duration_s"]
        convert(bag, table)
        table_s, bag_s = (_replay_s(log, setup.vehicle.name, setup.scenario.prefer) for log in (table, bag))
    return duration_s, table_s, bag_s


def _replay_s(log: Path, vehicle: str, prefer: str) -> float:
    setup = load_replay(ReplayArguments.model_validate({"log": str(log), "vehicle": vehicle, "prefer": prefer}))

    def replay() -> None:
        with open_source(setup) as source:
            Replay(setup, source).run()

    return least_s(replay, repeats=3)
