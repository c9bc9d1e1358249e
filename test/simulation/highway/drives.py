"""Short highway runs, for the tests."""

import numpy as np

from vmm_core.simulation.runner import simulate
from vmm_core.simulation.setup import load_setup


def setup_of(seconds, speed_kmh=72, traffic=(), vehicle=None, controller="allocation", **changes):
    """On a straight with a wire and two lanes. In a keyword, __ stands for the dot of --set."""
    overrides = {"duration_s": seconds, "start.speed_kmh": speed_kmh, "traffic": list(traffic), "road.lanes": 2}
    overrides |= {key.replace("__", "."): value for key, value in changes.items()}
    return load_setup("highway-follow", vehicle, controller, overrides)


def drive(*arguments, **changes):
    """The run, and every signal by topic."""
    heard = {}
    run = simulate(setup_of(*arguments, **changes), lambda topic, signal: heard.setdefault(topic, []).append(signal))
    return run, heard


def column(signals, name):
    return np.array([getattr(signal, name) for signal in signals])
