import numpy as np
import pytest

from vmm_core import InputError, load_setup, simulate

BEND = [{"length_m": 25}, {"radius_m": 20, "turn_deg": 90}, {"length_m": 60}]


def drive(vehicle=None, **keys):
    keys = {"road.friction": 0.8, "driver": []} | keys
    return simulate(load_setup("brake-in-turn", vehicle, "conventional", keys))


def following(tmp_path, text):
    (tmp_path / "trace.csv").write_text(text, encoding="utf-8")
    (tmp_path / "drive.yaml").write_text(
        "vehicle: electric-tractor-semitrailer\ncontroller: conventional\ntrace: trace.csv"
    )
    return load_setup(tmp_path / "drive.yaml")


@pytest.mark.parametrize("reaction_s", [0.25, 0.6])
def test_a_pull_to_one_side_is_answered_only_after_the_reaction_time(reaction_s):
    keys = {"road.segments": [{"length_m": 300}], "road.friction_left": 0.1, "start.speed_kmh": 60, "duration_s": 3}
    trace = drive(
        driver=[{"at_s": 0.5, "force_n": -150_000}], **keys, **{"controller.driver_model.reaction_s": reaction_s}
    ).trace
    pulled, steered = (np.argmax(np.abs(trace[name]) > 0.002) for name in ("unit0.yaw_rate_radps", "steer_rad"))
    assert (steered - pulled) / 100 == pytest.approx(reaction_s + 0.1, abs=0.1)


def test_the_wheel_is_turned_no_faster_than_the_driver_can():
    keys = {"road.segments": BEND, "start.speed_kmh": 20, "duration_s": 8}
    trace = drive(**keys, **{"controller.driver_model.max_steer_rate_degps": 4}).trace
    assert np.degrees(np.abs(np.diff(trace["steer_rad"])).max()) / 0.01 == pytest.approx(4, rel=0.01)


@pytest.mark.parametrize("speed_kmh", [60, 110])
def test_at_speed_the_driver_settles_after_a_bend(speed_kmh):
    segments = [{"length_m": 50}, {"radius_m": 600, "turn_deg": 10}, {"length_m": 600}]
    trace = drive(**{"road.segments": segments, "start.speed_kmh": speed_kmh, "duration_s": 22}).trace
    assert np.abs(trace["path_error_m"]).max() < 0.5 and np.abs(trace["unit0.yaw_rate_radps"][-200:]).max() < 1e-3


@pytest.mark.parametrize("vehicle", ["electric-tractor-semitrailer", "nordic"])
def test_the_driver_reverses_round_a_bend_and_the_run_ends_where_the_road_does(vehicle):
    events = [{"at_s": 16, "speed_kmh": 0}, {"at_s": 22, "speed_kmh": -5}]
    keys = {"road.segments": BEND, "start.speed_kmh": 15, "duration_s": 120, "end_on_stop": False}
    run = drive(vehicle, driver=events, **keys)
    assert (run.summary["outcome"], run.summary["ended"]) == ("completed", "at the start of its road")
    assert run.trace["distance_m"].max() > 70 and run.summary["max_path_error_m"] < 1
    assert run.summary["max_articulation_deg"] < 30


def test_a_recorded_trace_is_driven_again(tmp_path):
    time_s = np.arange(0, 12.01, 0.1)
    steer_deg, speed_kmh = 2 * np.sin(time_s), 50 + 5 * np.sin(time_s / 2)
    rows = "".join(f"{100 + a:.1f};{b:.4f};{c:.3f}\r\n" for a, b, c in zip(time_s, steer_deg, speed_kmh, strict=True))
    trace = simulate(following(tmp_path, "\ufeffTime [s];Steer [deg];Speed [km/h]\r\n" + rows.replace(".", ","))).trace
    assert trace["time_s"][-1] == 12
    assert np.degrees(trace["steer_rad"][100::10]) == pytest.approx(steer_deg[10:], abs=0.05)
    assert 3.6 * trace["speed_mps"][::10] == pytest.approx(speed_kmh, abs=0.7)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time_s,speed_mps\n0,1\n1,1\n", "needs the columns"),
        ("time_s,steer_rad,speed_mps\n0,0,1\n2,0,1\n1,0,1\n", "line 4: the time"),
        ("time_s,steer_rad,speed_mps\n0,0,1\n1,90,1\n", "line 3: steer_rad is 90.*road wheels"),
    ],
)
def test_a_trace_that_cannot_be_driven_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        following(tmp_path, text)


@pytest.mark.parametrize(
    ("vehicle", "speed_kmh"), [("diesel-e-trailer", 100), ("electric-long-haul", 100), ("ehighway-truck", 70)]
)
def test_the_driver_of_a_truck_that_understeers_does_not_weave_after_a_kink(vehicle, speed_kmh):
    segments = [{"length_m": 20}, {"radius_m": 300, "turn_deg": 2}, {"length_m": 1000}]
    keys = {"start.speed_kmh": speed_kmh, "duration_s": 20, "road.segments": segments}
    trace = simulate(load_setup("double-lane-change", vehicle, "conventional", keys)).trace
    assert abs(trace["unit0.lateral_acceleration_mps2"][-500:]).max() < 0.02
