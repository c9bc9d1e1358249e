import math

import numpy as np
import pytest
from browser import opened

from vmm_core.analysis.sweep import sine_with_dwell
from vmm_core.analysis.sweep.braking_case import SETTLING_S, Case
from vmm_core.analysis.sweep.kinds import jackknife_prediction
from vmm_core.analysis.sweep.load import check_study, run_study
from vmm_core.analysis.sweep.pages.page import write_report
from vmm_core.simulation.runner import simulate
from vmm_core.simulation.setup import load_setup
from vmm_core.support.errors import InputError

ONE_CASE = {
    "turns": [{"speed_kmh": 43, "steer_rad": 0.06032}],
    "braking_n": [30_000],
    "levels": ["two-track"],
    "force_sources": ["request", "actuator"],
    "lags_s": [0.2],
    "horizons_s": [2],
    "variants": {},
}
TWO_SETUPS = {
    "frictions": [0.5],
    "least_deg": 4,
    "most_deg": 12,
    "step_deg": 8,
    "setups": [{"name": "<b>plain</b>", "controller": "allocation"}, {"name": "full", "controller": "full"}],
}


@pytest.fixture(scope="module", autouse=True)
def in_this_process():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("VMM_THREADS", "1")
        yield


@pytest.fixture(scope="module")
def prediction():
    return run_study("jackknife-prediction", ONE_CASE)


@pytest.fixture(scope="module")
def amplitude():
    return run_study("stable-amplitude", TWO_SETUPS)


def test_the_bundled_study_has_the_theses_nine_cases_and_24_settings_for_each_model():
    study = check_study("jackknife-prediction")
    assert (len(study.cases), len(study.settings)) == (9, 2 * 24)


def test_the_published_rows_add_up_to_tables_4_4_and_4_5_of_the_thesis():
    published = jackknife_prediction._published()
    for level, expected in ("single-track", (120, 92, 75)), ("two-track", (120, 98, 99)):
        counts = jackknife_prediction.tally([row for key, row in published.items() if level in key])
        assert (counts["lost"], counts["predicted"], counts["prevented"]) == expected


def test_the_request_warns_before_the_actuators_do_and_the_default_prevents_the_jackknife(prediction):
    request, actuator, full = prediction[1].rows()
    assert full["unguarded"] == "jackknife"
    assert 0 == request["t1_s"] < actuator["t1_s"]
    assert request["delta_t1_s"] == -request["t0_s"]
    assert (request["published_t0_s"], request["published_delta_t1_s"]) == (3.36, -3.35)
    assert (full["controller"], full["predicted"], full["prevented"]) == ("full", True, True)


def test_a_predictor_that_only_watches_warns_when_it_would_in_the_loop(prediction):
    row = list(prediction[1].rows())[1]
    setup = load_setup("brake-in-turn", None, "xie-pei", {"controller.jackknife_predictor.force_source": "actuator"})
    summary = simulate(Case(43, 0.06032, 30_000).applied_to(setup)).summary
    assert (summary["first_warning_s"] - SETTLING_S, summary["outcome"]) == (pytest.approx(row["t1_s"]), row["outcome"])


def test_the_amplitude_rises_until_the_first_unstable_run(amplitude):
    plain, full = amplitude[1].overview
    assert (plain["stable_to_deg"], full["stable_to_deg"]) == (4, 12)
    assert [row["stable"] for row in amplitude[1].rows()] == [True, False, True, True]


def test_a_gentle_sine_with_dwell_has_the_figures_of_a_truck_that_does_not_slip():
    sine = {"amplitude_deg": 1, "frequency_hz": 0.1, "dwell_s": 0}
    keys = {"driver": [{"at_s": 0, "sine_with_dwell": sine}], "start.speed_kmh": 18, "duration_s": 16}
    setup = load_setup("sine-with-dwell", "electric-tractor-semitrailer", "none", keys)
    figures = sine_with_dwell.figures(simulate(setup), setup.scenario.driver[0])
    peak_radps, omega = 5 * math.radians(1) / 3.7, 0.2 * math.pi
    sideways_m = (
        5 * peak_radps / omega * 5 + (3.7 - 0.9644) * 2 * peak_radps / omega
    )  # Of the rear axle, and ahead of it.
    assert np.radians(figures["max_yaw_rate_degps"]) == pytest.approx(peak_radps, rel=0.05)
    assert figures["responsiveness_m"] == pytest.approx(sideways_m, rel=0.08)
    assert figures["stable"]


@pytest.mark.parametrize(
    ("name", "overrides", "message"),
    [
        ("stable-amplitude", {"scenario": "s-curve"}, "exactly one sine_with_dwell"),
        ("stable-amplitude", {"most_deg": 1}, "at or above least_deg"),
        ("stable-amplitude", {"step_deg": 0.01}, "the limit"),
        ("stable-amplitude", {"setups": [{"name": "a", "controller": "ful"}]}, "Did you mean full"),
        ("jackknife-prediction", {"predictor": "none"}, "has a jackknife_predictor"),
        ("jackknife-prediction", {"horizons_s": [5]}, "horizons_s"),
        ("jackknife-prediction", ONE_CASE | {"variants": {"wet": {"road.frictoin": 0.5}}}, "Did you mean friction"),
    ],
)
def test_a_bad_study_is_refused_before_it_runs(name, overrides, message):
    with pytest.raises(InputError, match=message):
        check_study(name, overrides)


def test_both_reports_open_in_a_browser_and_keep_a_name_as_text(prediction, amplitude, tmp_path):
    write_report(tmp_path / "prediction.html", "prediction", *prediction)
    write_report(tmp_path / "amplitude.html", "amplitude", *amplitude)
    with opened(tmp_path / "prediction.html") as page:
        assert "full predicts 1 and prevents 1 of 1" in page.inner_text("body")
        assert page.locator(".plot").count() == 2
    with opened(tmp_path / "amplitude.html") as page:
        assert "<b>plain</b>: stable to 4°" in page.inner_text("body")
