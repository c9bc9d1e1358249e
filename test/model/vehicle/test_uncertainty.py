import numpy as np
import pytest

from vmm_core.model.envelope.store import fingerprint
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.model.vehicle.uncertainty import variants
from vmm_core.simulation.envelope import search
from vmm_core.simulation.envelope.domain import AXES
from vmm_core.simulation.envelope.job import Job
from vmm_core.support.errors import InputError

SEMI = "electric-tractor-semitrailer"
HIGH_LOAD = {"units[1].payload.plus_minus.height_m": 0.4}


def test_variants_reach_both_ends_of_a_range_and_change_nothing_else():
    first, *others = variants(load_vehicle(SEMI, HIGH_LOAD))
    heights_m = [each.file.units[1].payload.height_m - first.file.units[1].payload.height_m for each in others]
    assert (min(heights_m), max(heights_m)) == pytest.approx((-0.4, 0.4))
    assert {each.mass_kg for each in others} == {first.mass_kg}
    assert fingerprint(first) != fingerprint(load_vehicle(SEMI))


def test_the_envelopes_hardest_turn_is_that_of_the_highest_load_in_the_range():
    at = type(AXES)(*np.array([[0.9], [15], [1], [0], [1]]))
    highest = {"units[1].payload.height_m": load_vehicle(SEMI).file.units[1].payload.height_m + 0.4}
    jobs = (Job(search.prepare, load_vehicle(SEMI, each), search.TURN_CRITERIA) for each in ({}, HIGH_LOAD, highest))
    as_filed, uncertain, high = (search.lateral_limits(job, (at, np.array([4.0])))["limit"][0] for job in jobs)
    assert uncertain == pytest.approx(high, abs=0.011) and uncertain < 0.93 * as_filed


def test_a_range_in_which_the_vehicle_cannot_exist_is_refused():
    with pytest.raises(InputError, match=r"plus_minus.*height_m"):
        variants(load_vehicle(SEMI, {"units[1].payload.plus_minus.height_m": 4}))
