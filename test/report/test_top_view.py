from dataclasses import replace

import numpy as np
import pytest
from browser import assert_plays, opened, pictures, seek

from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.report.page import Section, Verdict, write_page
from vmm_core.report.top_view import OtherVehicle, Track, top_view


def straight(name, duration_s=4, heading_rad=0.0):
    """At 10 m/s."""
    vehicle, time_s = load_vehicle(name), np.arange(100 * duration_s + 1) / 100
    behind_m = np.cumsum([0, *(vehicle.units.front_coupling_x_m[1:] - vehicle.units.rear_coupling_x_m[:-1])])
    along_m = 10 * time_s[:, None] - behind_m
    x_m, y_m = along_m * np.cos(heading_rad), along_m * np.sin(heading_rad)
    return Track(vehicle, time_s, x_m, y_m, np.full_like(x_m, heading_rad))


def test_the_overall_length_runs_from_the_first_body_to_the_last():
    track = straight("a-double")
    units = track.vehicle.units
    nose_m, tail_m = track.x_m[0, 0] + units.front_x_m[0], track.x_m[0, -1] + units.rear_x_m[-1]
    assert track.vehicle.length_m == pytest.approx(nose_m - tail_m)


def test_a_view_of_nothing_says_so():
    assert "no motion" in top_view([straight("nordic", duration_s=-1)])


def test_several_views_play_and_show_warnings_endings_traffic_and_the_swept_area(tmp_path):
    plain = straight("a-double")
    time_s, zeros = plain.time_s, np.zeros_like(plain.time_s)
    warned = replace(plain, warning=np.arange(len(time_s)) == 101)  # For one tick, between two frames.
    short = replace(straight("nordic", duration_s=2), ending=Verdict("Over"))
    overtaken = replace(plain, others=[OtherVehicle(4.5, 1.8, time_s, 11 * time_s - 10, zeros + 4, zeros)])
    west = straight("nordic", heading_rad=np.pi)
    wrapped = replace(west, heading_rad=west.heading_rad * (-1) ** np.arange(len(time_s))[:, None])
    views = [[warned, short], [plain], [overtaken], [west], [wrapped]]
    write_page(tmp_path / "page.html", "", [], [Section("", [*map(top_view, views), top_view([plain], swept=True)])])
    with opened(tmp_path / "page.html") as page:
        assert_plays(page)
        pair, *singles = page.locator(".top-view").all()
        for now_s, warns, over in [(0.5, False, False), (1.01, True, False), (3, False, True)]:
            seek(pair, now_s)
            assert pair.locator(".warning").first.is_visible() == warns
            assert pair.locator(".ending").is_visible() == over
        assert pair.locator(".speed").all_text_contents() == ["36 km/h", "36 km/h"]
        assert pair.locator("output").text_content() == "3.0 s"
        for view in singles:
            seek(view, 2.013)
        alone, with_traffic, westward, westward_wrapped, swept = map(pictures, singles)
        assert with_traffic != alone and swept != alone
        assert westward == westward_wrapped
