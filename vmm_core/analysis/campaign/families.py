"""Draw the campaign's drives, family after family.

A family is a manoeuvre, or a condition on any manoeuvre. Every drive may have further conditions by chance, since harm
often takes two things at once.
"""

import numpy as np

from vmm_core.analysis.campaign.conditions import CONDITIONS, EVERY_DRIVE, OF_THE_BODY
from vmm_core.analysis.campaign.drive import Drive, Ranges
from vmm_core.analysis.campaign.manoeuvres import MANOEUVRES

_CHANCE_OF_A_CONDITION = 0.06  # So about two drives in five have one beside their family's.


def families(own_plant: bool = True) -> list[str]:
    return [*MANOEUVRES, *(name for name in CONDITIONS if own_plant or name not in OF_THE_BODY)]


def draw(seed: int, number: int, own_plant: bool = True) -> Drive:
    """The drive of this number is the same however many are drawn."""
    random, names = np.random.default_rng([seed, number]), families(own_plant)
    family = names[number % len(names)]
    manoeuvre = family if family in MANOEUVRES else str(random.choice(list(MANOEUVRES)))
    ranges = {**MANOEUVRES[manoeuvre].ranges, **EVERY_DRIVE}
    for name in names[len(MANOEUVRES) :]:
        if random.random() < _CHANCE_OF_A_CONDITION or name == family:
            ranges |= CONDITIONS[name]
    return Drive(family, manoeuvre, {name: each.drawn(random) for name, each in ranges.items()})


def ranges_of(drive: Drive) -> Ranges:
    conditions = {name: each for ranges in CONDITIONS.values() for name, each in ranges.items()}
    return {**conditions, **EVERY_DRIVE, **MANOEUVRES[drive.manoeuvre].ranges}
