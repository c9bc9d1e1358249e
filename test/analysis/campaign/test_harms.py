"""Harms that were found, as scenarios. Those in `mended` must stay so. Those in `open` are known, and expected."""

import os
from pathlib import Path

import pytest

from vmm_core import load_setup, simulate
from vmm_core.analysis.campaign.judge import figures_of, harms
from vmm_core.onboard.soe_lookup.envelopes import NoEnvelopeError, stored_envelope

HARMS = Path(__file__).with_name("harms")
# Other tests need these envelopes too. Each further one would take a minute or two to build.
WITH_ENVELOPE = ("electric-tractor-semitrailer", "standard-messages-truck", "tractor-e-trailer", "ehighway-truck")


def scenarios(folder):
    return [path.stem for path in sorted((HARMS / folder).glob("*.yaml")) if len(path.suffixes) == 1]


def pair(folder, name):
    own, conventional = (load_setup(HARMS / folder / f"{name}.yaml", None, each) for each in ("full", "conventional"))
    if own.plant_name and not os.environ.get("VMM_CHRONO"):
        pytest.skip("VMM_CHRONO is not set.")
    if own.vehicle.name not in WITH_ENVELOPE:
        try:
            stored_envelope(own.controller.soe_lookup, own.vehicle)
        except NoEnvelopeError:
            pytest.skip(f"Run `vmm envelope build {own.vehicle.name}` first.")
    return simulate(own), simulate(conventional)


@pytest.mark.parametrize("name", scenarios("mended"))
def test_a_mended_harm_stays_mended(name):
    own, conventional = map(figures_of, runs := pair("mended", name))
    assert not harms(own, conventional)
    assert not own.chattered
    assert runs[0].setup.scenario.faults or not own.fault


@pytest.mark.xfail(reason="Known, and not yet mended.", strict=False)
@pytest.mark.parametrize("name", scenarios("open"))
def test_an_open_harm(name):
    assert not harms(*map(figures_of, pair("open", name)))


@pytest.mark.xfail(reason="Known, and not yet mended.", strict=False, raises=AssertionError)
@pytest.mark.parametrize("name", scenarios("trailer-alone"))
def test_an_open_harm_of_the_trailer_alone(name):
    path = HARMS / "trailer-alone" / f"{name}.yaml"
    assert not harms(*(figures_of(simulate(load_setup(path, None, c))) for c in ("trailer-alone", "conventional")))


def test_the_truck_climbs_a_snowy_hill_as_a_conventional_one_does():
    own, conventional = pair("mended", "snowy-hill")
    assert own.summary["distance_m"] > 0.98 * conventional.summary["distance_m"] > 40


def test_meeting_ice_while_regenerating_ends_in_no_slide():
    assert pair("mended", "regeneration-onto-ice")[0].summary["max_side_slip_deg"] < 3
