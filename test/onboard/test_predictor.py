from dataclasses import replace

import numpy as np
import pytest
from onboard.allocators import setup_for

from vmm_core.evidence.setups.random_turns import draw_turns, setup_of
from vmm_core.onboard.allocation.desired_use import DesiredUse
from vmm_core.onboard.jackknife_predictor import block as jackknife_predictor
from vmm_core.onboard.jackknife_predictor.block import JackknifePredictor, PredictorSettings
from vmm_core.simulation.graph import simulation_graph
from vmm_core.simulation.runner import Runner, simulate

TRACTOR = "electric-tractor-semitrailer"


class Turn:
    """A predictor in a steady turn, to be shown demands."""

    def __init__(self, setup, prefer="tractor", **settings):
        loop = Runner(simulation_graph(setup))
        for tick in range(40):
            loop.step(tick)
        self.state, self.request = loop.newest["state"], loop.newest["motion_request"]
        self.capabilities = tuple(loop.newest[f"unit{unit}/capabilities"] for unit in range(setup.vehicle.unit_count))
        self.predictor = JackknifePredictor(PredictorSettings(**settings), setup.vehicle, DesiredUse(prefer))

    def risk(self, force_n, now_s=0.0, steer_share=1, **changes):
        request = replace(self.request, force_n=force_n, steer_rad=steer_share * self.request.steer_rad)
        return self.predictor.step(
            now_s, JackknifePredictor.Inputs(replace(self.state, **changes), request, self.capabilities)
        )


def on_snow(vehicle=TRACTOR, speed_kmh=40, **options):
    return Turn(setup_for(vehicle, "none", speed_kmh, [], friction=0.3, radius_m=72), **options)


@pytest.mark.parametrize("level", ["single-track", "two-track"])
def test_hard_braking_by_the_tractor_in_a_turn_on_snow_is_a_jackknife_foreseen(level):
    assert not on_snow(level=level).risk(-3000).warning
    risk = on_snow(level=level).risk(-26_000)
    assert (risk.warning, risk.mode) == (True, "jackknife")
    assert 0.5 < risk.time_left_s < 3


def test_braking_by_the_trailer_alone_is_a_trailer_swing_foreseen():
    driver = [{"at_s": 0.4, "hold_steering": True, "force_n": -20_000}]
    options = {"friction": 0.2, "radius_m": 200, "duration_s": 7, "prefer": "trailer", "vehicle.load_share": 0}
    options["vehicle.anti_lock"] = False
    setup = setup_for("tractor-semitrailer", "none", 65, driver, **options)
    assert simulate(setup).trace.outcome == Turn(setup, prefer="trailer").risk(-20_000).mode == "trailer_swing"


def test_steering_hard_with_a_high_load_on_a_dry_road_is_a_rollover_foreseen():
    turn = Turn(setup_for(TRACTOR, "none", 60, [], friction=0.9, radius_m=150))
    assert turn.risk(0).mode == ""
    assert turn.risk(0, steer_share=3.5).mode == "rollover"


def test_likelihood_and_redistribution_grow_with_the_braking_and_only_part_of_it_is_moved():
    risks = [on_snow().risk(-force_n) for force_n in (1000, 10_000, 14_000, 20_000)]
    for values in [risk.likelihood for risk in risks], [risk.redistribution for risk in risks]:
        assert values == sorted(values)
        assert values[0] == 0
    assert 0 < risks[1].likelihood < 1
    assert 0 < risks[1].redistribution < 1


def test_a_warning_holds_and_regeneration_then_returns_at_the_set_rate():
    turn = on_snow()
    first = turn.risk(-26_000)
    later = [turn.risk(-1000, now_s) for now_s in 0.05 * np.arange(1, 60)]
    assert all(risk.warning and risk.redistribution == first.redistribution for risk in later[:9])
    assert not later[11].warning
    steps = np.diff([risk.redistribution for risk in later])
    assert (steps.min(), steps.max(), later[-1].redistribution) == pytest.approx((-0.5 * 0.05, 0, 0))


def test_a_predictor_fed_from_the_actuators_or_with_a_short_horizon_misses_the_first_moment():
    assert not on_snow(force_source="actuator").risk(-26_000).warning
    assert not on_snow(horizon_s=0.1).risk(-26_000).warning
    assert on_snow(lag_s=1).risk(-26_000).time_left_s > on_snow(lag_s=0.2).risk(-26_000).time_left_s


@pytest.mark.parametrize("speed_kmh", [20, 40], ids=["calm", "rolled out"])
def test_the_foreseen_path_of_a_steady_turn_is_its_circle(speed_kmh):
    risk = on_snow(speed_kmh=speed_kmh).risk(0)
    assert np.hypot(risk.path_x_m, risk.path_y_m - 72) == pytest.approx(np.full(len(risk.path_x_m), 72), abs=0.8)
    assert np.hypot(np.diff(risk.path_x_m), np.diff(risk.path_y_m)).sum() > 2.5 * speed_kmh / 3.6


def test_wherever_the_fan_is_skipped_as_calm_it_would_have_found_nothing(monkeypatch):
    calm, random = [], np.random.default_rng(8)
    for drawn in draw_turns(18, 8, ["electric-tractor-semitrailer", "tractor-e-trailer", "a-double"]):
        setup = setup_of(drawn._replace(cornering_share=0.4 * drawn.cornering_share, mass_error=0), "none")
        prefer = random.choice(["tractor", "trailer"])
        turns = {}
        for name, only_if_calm in (("never skips", lambda *_: np.False_), ("tells", jackknife_predictor.is_calm)):
            with monkeypatch.context() as patch:
                patch.setattr(jackknife_predictor, "is_calm", only_if_calm)
                turns[name] = Turn(setup, prefer=prefer)
        for share in np.linspace(-0.15, 0.15, 21):
            risks = {}
            for name, turn in turns.items():
                turn.predictor.reset()
                risks[name] = turn.risk(share * drawn.friction * 9.81 * setup.vehicle.mass_kg)
            calm.append(len(risks["tells"].path_x_m) > len(risks["never skips"].path_x_m))  # A guess has more points.
            assert not calm[-1] or risks["never skips"].likelihood == risks["never skips"].redistribution == 0
    assert 50 < sum(calm) < len(calm)


def test_a_missing_input_or_a_broken_state_raises_no_warning_and_a_missing_position_hides_none():
    turn, nothing = on_snow(), np.full(2, np.nan)
    for state, request in (None, turn.request), (turn.state, None):
        assert not turn.predictor.step(0, JackknifePredictor.Inputs(state, request, (None, None))).warning
    assert not turn.risk(np.nan).warning
    assert not turn.risk(-26_000, yaw_rate_radps=nothing).warning
    assert not turn.risk(-26_000, friction=np.nan).warning
    assert turn.risk(-26_000, x_m=nothing, y_m=nothing, heading_rad=nothing).warning
