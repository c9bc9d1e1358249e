"""Build an envelope: search each node's boundary along rays, and fit a polytope inside it."""

import math
from dataclasses import replace

import numpy as np

from vmm_core.dynamics.effects import TWO_TRACK
from vmm_core.envelope import faces
from vmm_core.envelope.manoeuvre import Criteria, Manoeuvre
from vmm_core.envelope.table import Conditions, Envelope
from vmm_core.vehicle.vehicle import Vehicle
from vmm_core.work.progress import progress

METHOD = 0


def build_envelope(vehicle: Vehicle) -> Envelope:
    loads = [0.0, 0.5, 1.0] if vehicle.payload_kg else [0.0]
    manoeuvre = Manoeuvre(vehicle, replace(TWO_TRACK, slip_control=True), loads, Criteria(4, 2.4, 0.93, 0.97))
    axes = Conditions(
        np.array([0.1, 0.25, 0.5, 1.0]),
        np.array([10, 20, 35, 60, 110]) / 3.6,
        np.array([0.04, 0.25, 0.5, 0.7, 0.85]),
        np.array(loads),
        np.array([-0.08, 0, 0.08]),
    )
    load_n = manoeuvre.axle_loads_n.sum(axis=2)
    acts = load_n[0] > 0
    normals = faces.template(acts)
    radius_m = max(
        vehicle.wheelbase_m[0] / math.tan(math.radians(vehicle.file.steering.max_deg)),
        1.1 * np.linalg.norm(vehicle.wheelbase_m),
    )
    offsets = np.zeros((*map(len, axes), len(normals)), np.float32)
    lift = np.array([each.wheel_lift_mps2 for each in manoeuvre.runs.vehicles])
    envelope = Envelope(axes, normals, offsets, load_n, lift, float(radius_m))
    nodes = Conditions(*(each.ravel() for each in np.meshgrid(*axes, indexing="ij")))
    rays = faces.rays(acts, 120, np.random.default_rng(0))
    with progress("Building the envelope", len(nodes.friction)) as advance:
        for part in np.array_split(np.arange(len(nodes.friction)), 20):
            at = nodes.take(part)
            load = np.searchsorted(loads, at.load_share)
            turns = manoeuvre.turns(at.friction, at.speed_mps, envelope.lateral_mps2(at), load, at.grade)
            each, directions = turns.take(np.repeat(np.arange(len(part)), len(rays))), np.tile(rays, (len(part), 1))
            safe = np.zeros(len(directions))
            for step in 0.5 ** np.arange(1, 7):
                safe += step * manoeuvre.stable(each, (safe + step)[:, None] * directions)
            boundary = (np.maximum(safe, 0.005)[:, None] * directions).reshape(len(part), len(rays), -1)
            found = 0.97 * faces.fit(normals, boundary)
            offsets.reshape(-1, len(normals))[part] = np.where(turns.held[:, None], found, -0.3 * (found > 0))
            advance(len(part))
    return envelope
