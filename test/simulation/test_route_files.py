from contextlib import suppress

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.special import fresnel

from vmm_core.simulation.road.description import RoadDescription
from vmm_core.simulation.road.smoothing import with_slope_at_most
from vmm_core.support.errors import InputError

NORTH_M_PER_DEG, EAST_M_PER_DEG = 111_170.8, 76_056.0  # Of the WGS 84 ellipsoid, at 47° north.
LANE = '<lanes><laneSection s="0"><right><lane id="-1" type="driving">{}</lane></right></laneSection></lanes>'


def built(path, text, encoding="utf-8", **keys):
    path.write_bytes(text.encode(encoding))
    return RoadDescription(points=str(path), **keys).build()


def gpx_text(x_m, y_m, z_m=None):
    heights = [""] * len(x_m) if z_m is None else [f"<ele>{each:.2f}</ele>" for each in z_m]
    points = (
        f'<trkpt lat="{47 + y / NORTH_M_PER_DEG:.8f}" lon="{11 + x / EAST_M_PER_DEG:.8f}">{height}</trkpt>\n'
        for x, y, height in zip(x_m, y_m, heights, strict=True)
    )
    head = '<gpx version="1.1" creator="Örebro" xmlns="http://www.topografix.com/GPX/1/1">'
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{head}<trk><trkseg>\n{"".join(points)}</trkseg></trk></gpx>'


def gpx_road(tmp_path, *columns):
    return built(tmp_path / "route.gpx", gpx_text(*columns))


def xodr_road(name, shape, length_m, start='x="0" y="0" hdg="0"', more=""):
    geometry = f'<planView><geometry s="0" {start} length="{length_m}">{shape}</geometry></planView>'
    return f'<road id="{name}">{geometry}{more}</road>\n'


def xodr(tmp_path, *roads, **keys):
    return built(tmp_path / "roads.xodr", f"<OpenDRIVE>\n{''.join(roads)}</OpenDRIVE>", **keys)


def along(road):
    return np.arange(0, road.length_m, 1.0)


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\n"), ("cp1252", "")])
def test_a_gpx_track_gives_its_length_radius_and_grade_however_it_was_saved(tmp_path, encoding, newline):
    angle_rad = np.linspace(0, 3, 61)
    text = gpx_text(200 * np.sin(angle_rad), 200 * (1 - np.cos(angle_rad)), 900 + 0.04 * 200 * angle_rad)
    road = built(tmp_path / "Route.GPX", text.replace("\n", newline), encoding)
    assert road.length_m == pytest.approx(600, rel=1e-3) and road.is_route and not road.notes
    assert road.curvature_at(along(road))[20:-20] == pytest.approx(1 / 200, rel=0.03)
    assert road.surface_at(along(road)).grade == pytest.approx(0.04, abs=5e-4)


@pytest.mark.parametrize("heights", ["noisy", "rounded"])
def test_a_noisy_log_becomes_the_road_that_was_driven(tmp_path, heights):
    random, x_m = np.random.default_rng(1), np.arange(0, 6000, 20.0)
    true_m = 40 * np.sin(x_m / 800)
    z_m = true_m + random.normal(0, 2, len(x_m)) if heights == "noisy" else true_m.round()
    z_m[100] = -500
    road = gpx_road(tmp_path, x_m + random.normal(0, 1.5, len(x_m)), random.normal(0, 1.5, len(x_m)), z_m)
    at_m = along(road)
    assert road.length_m == pytest.approx(5980, rel=0.01)
    assert np.std(road.surface_at(at_m).grade - 0.05 * np.cos(at_m / 800)) < 0.005
    assert abs(road.curvature_at(at_m)).max() * (80 / 3.6) ** 2 < 2.5  # No false bend slows the driver.
    assert "line 103, point 101: heights that are far off" in " ".join(road.notes)


def test_repeats_an_outlier_a_gap_a_corner_and_no_heights_are_each_repaired_with_a_note(tmp_path, caplog):
    x_m = np.concatenate([np.arange(0, 200, 5.0), [195] * 9, np.arange(700, 900, 5.0), [900] * 40])
    y_m = np.append(np.zeros(89), np.arange(0, 200, 5.0))
    y_m[20] = 400
    road = gpx_road(tmp_path, x_m, y_m)
    for words in ("point 41 and 8 more: points within", "point 21: points at which", "505 m", "widened", "no heights"):
        assert words in caplog.text
    assert road.length_m == pytest.approx(1095, abs=5)
    assert abs(road.curvature_at(along(road))).max() <= 1 / 12.5 + 1e-9
    assert road.heading_at(road.length_m) == pytest.approx(np.pi / 2, abs=0.01)


OUT_AND_BACK = np.append(np.arange(0, 500, 10.0), np.arange(500, 0, -10.0))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (gpx_text(OUT_AND_BACK, 0 * OUT_AND_BACK), r"line \d+, point \d+: near here the route turns back"),
        (gpx_text([0, 10, 20, 9000], [0] * 4), "line 6, point 4: this point is 9.0 km from"),
        (gpx_text([0, 10], [0, 0]).replace("11.000131", "11,000131"), "line 4: lon of <trkpt> is '11,000131"),
        (gpx_text([0, 10], [0, 0]).replace('lat="47', 'lat="147'), "line 3: lat is 147"),
        (gpx_text([0, 10], [0, 0])[:-20], "line 5: is not XML, or is cut off"),
        (gpx_text([0], [0]), "at least two points"),
        ('<gpx><wpt lat="1" lon="1"/></gpx>', "no track"),
        ("<kml/>", "Expected <gpx>"),
        ('<!DOCTYPE gpx [<!ENTITY a "aaaa">]><gpx>&a;</gpx>', "DOCTYPE"),
        ("<gpx>" + "<a>" * 100_000, "nested deeper"),
    ],
    ids=lambda text: text[:20],
)
def test_a_gpx_file_beyond_repair_is_refused_with_the_place_and_the_reason(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        built(tmp_path / "route.gpx", text)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.tuples(*[st.floats(-150, 150) | st.sampled_from([0, 3, 10])] * 3), min_size=2, max_size=9))
@example([(0, 0, 0), (50, 0, 0), (0, 0, 0), (0, 40, 0), (0, 90, 0)])
def test_any_gpx_track_is_drivable_or_refused(tmp_path_factory, rows):
    with suppress(InputError):
        road = gpx_road(tmp_path_factory.getbasetemp(), *np.transpose(rows))
        assert abs(road.curvature_at(along(road))).max() <= 1 / 12.5 + 1e-6
        assert abs(road.surface_at(along(road)).grade).max() <= 0.15 + 1e-6


@settings(max_examples=50, derandomize=True)
@given(st.lists(st.floats(-9, 9), min_size=2, max_size=20))
def test_easing_keeps_to_its_slope_and_leaves_alone_what_does(values):
    most = np.full(len(values) - 1, 0.5)
    eased = with_slope_at_most(np.array(values), most)
    assert abs(np.diff(eased)).max() <= 0.5 + 1e-9
    assert with_slope_at_most(eased, most) == pytest.approx(eased, abs=1e-9)


def test_an_opendrive_spiral_ends_where_fresnels_integrals_say(tmp_path):
    road = xodr(tmp_path, xodr_road(1, '<spiral curvStart="0" curvEnd="0.02"/>', 150))
    scale_m = np.sqrt(np.pi * 150 / 0.02)
    y_m, x_m = scale_m * np.array(fresnel(150 / scale_m))
    assert road.pose_at(road.length_m) == pytest.approx((x_m, y_m, 1.5), abs=0.03)


@pytest.mark.parametrize(
    "shape",
    [
        '<poly3 a="0" b="0" c="0.002" d="0"/>',
        '<paramPoly3 aU="0" bU="100" cU="0" dU="0" aV="0" bV="0" cV="20" dV="0"/>',
        '<paramPoly3 aU="0" bU="0.97462" cU="0" dU="0" aV="0" bV="0" cV="0.0018998" dV="0" pRange="arcLength"/>',
    ],
)
def test_each_cubic_of_opendrive_gives_the_same_parabola(tmp_path, shape):
    length_m = (0.4 * np.hypot(1, 0.4) + np.arcsinh(0.4)) / 0.008
    road = xodr(tmp_path, xodr_road(1, shape, length_m))
    assert road.pose_at(road.length_m) == pytest.approx((100, 20, np.arctan(0.4)), abs=0.03)


def test_an_opendrive_road_gives_its_lane_heights_bank_and_speeds(tmp_path):
    more = LANE.format('<width sOffset="0" a="4" b="0" c="0" d="0"/>')
    more += '<elevationProfile><elevation s="0" a="5" b="0.051" c="0" d="0"/></elevationProfile>'
    more += '<lateralProfile><superelevation s="0" a="-0.03" b="0" c="0" d="0"/></lateralProfile>'
    more += '<type s="0"><speed max="30" unit="mph"/></type><type s="100"><speed max="40"/></type>'
    road = xodr(tmp_path, xodr_road(1, '<arc curvature="0.01"/>', 200, more=more))
    assert (road.length_m, road.curvature_at(90)) == pytest.approx((204, 1 / 102), rel=2e-3)
    assert road.surface_at(50)[2:] == pytest.approx((0.05, -0.03), abs=1e-4)
    assert 3.6 * road.speed_at(np.array([50, 150])) == pytest.approx([48.28, 90], abs=0.01)


def test_opendrive_roads_are_joined_by_their_links_or_as_listed_whichever_way_they_run(tmp_path):
    link = '<link><successor elementType="road" elementId="back" contactPoint="end"/></link>'
    roads = [
        xodr_road("long", "<line/>", 300, more=link),
        xodr_road("back", "<line/>", 100, f'x="400" y="0" hdg="{np.pi}"'),
        xodr_road("apart", "<line/>", 50, 'x="0" y="99" hdg="0"'),
    ]
    linked, listed = xodr(tmp_path, *roads), xodr(tmp_path, *roads, ids=["back", "long"])
    assert linked.pose_at(400) == pytest.approx((400, 0, 0), abs=1e-3) and "takes long, back" in linked.notes[0]
    assert listed.pose_at(400)[:2] == pytest.approx((0, 0), abs=1e-3)
    for ids, message in ((["long", "apart"], "line 4: road apart begins"), (["lung"], "Did you mean long")):
        with pytest.raises(InputError, match=message):
            xodr(tmp_path, *roads, ids=ids)


@pytest.mark.parametrize(
    ("road", "message"),
    [
        (xodr_road(1, "<line/>", 1e9), "at most 200 km"),
        (xodr_road(1, "<arc/>", 9), "line 2: curvature of <arc> is missing"),
        (xodr_road(1, "<bezier/>", 9), "has none of"),
        (xodr_road(1, "<line/>", 9, 'x="1e300" y="0" hdg="0"'), "from the origin"),
        ("", "has no <road>"),
    ],
)
def test_a_bad_opendrive_file_is_refused(tmp_path, road, message):
    with pytest.raises(InputError, match=message):
        xodr(tmp_path, road)
