"""The braking envelope of Erdinc et al. (2023): its lateral accelerations and its shape."""

import numpy as np

from vmm_core.analysis.envelope.friction_use import FrictionUseSettings, build
from vmm_core.evidence.validation import Aim, Findings
from vmm_core.model.vehicle.assemble import load_vehicle

PUBLISHED_MPS2 = np.array([0.95, 1.28, 1.66, 2.07])


def run(seed: int, share: float) -> Findings:
    vehicle = load_vehicle("tractor-semitrailer")
    settings = FrictionUseSettings(points=1 + 2 * max(round(50 * share**0.5), 10))
    envelope = build(vehicle, settings)
    error = envelope.lateral_acceleration_mps2 / PUBLISHED_MPS2 - 1
    alone, stretched = envelope.tractor_braking_limit(0), envelope.tractor_braking_limit(-0.5)
    columns = {
        "speed_kmh": np.array(settings.speeds_kmh),
        "published_mps2": PUBLISHED_MPS2,
        "lateral_acceleration_mps2": envelope.lateral_acceleration_mps2,
        "error_percent": 100 * error,
        "safe_share": envelope.safe_share,
        "single_track_safe_share": build(vehicle, settings, "single-track").safe_share,
        "tractor_limit": alone,
        "with_trailer_at_half": stretched,
    }
    findings = {
        "runs": settings.runs,
        "within_2_percent": bool(np.all(np.abs(error) <= 0.02)),
        "shrinks_with_lateral_acceleration": bool(np.all(np.diff(envelope.safe_share) < 0)),
        "trailer_braking_lets_the_tractor_brake_harder": bool(np.all(stretched < alone)),
    }
    figures = {name: column.tolist() for name, column in columns.items()}
    aims = [
        Aim("Lateral acceleration, most off the paper's, %", 100 * np.abs(error).max(), most=2),
        Aim("Steps in speed at which the envelope does not shrink", sum(np.diff(envelope.safe_share) >= 0), 0, 0),
        Aim("Speeds at which the trailer's braking does not help the tractor", sum(stretched >= alone), 0, 0),
    ]
    return Findings(list(columns), list(zip(*figures.values(), strict=True)), figures | findings, aims)
