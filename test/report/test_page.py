import numpy as np
import plotly.graph_objects as go
import pytest
from browser import opened
from hypothesis import given, settings
from hypothesis import strategies as st

from vmm_core.report.page import Check, Section, Table, Verdict, cell_text, write_page
from vmm_core.report.style import plot_text, thin


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.123456, "0.1235"),
        (-12345.6, "−12,346"),
        (np.int64(7), "7"),
        (-0.0, "0"),
        (float("nan"), "–"),
        (float("inf"), "∞"),
        (None, "–"),
        (np.True_, "yes"),
        ([1500.0, 2], "1,500; 2"),
        (Check(False), "fail"),
        (Check(True, 0.0), "0"),
    ],
)
def test_a_cell_is_written_for_people(value, text):
    assert cell_text(value) == text


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.integers(1, 5000), st.integers(4, 300), st.integers(0, 100))
def test_thinning_keeps_the_peaks_the_ends_and_the_order(length, points, seed):
    random = np.random.default_rng(seed)
    values = random.normal(size=length).astype(np.float32)
    values[1:][random.random(length - 1) < 0.1] = np.nan
    x, y = thin(np.arange(length), values, points)
    assert len(x) <= points and (x[0], x[-1]) == (0, length - 1) and (np.diff(x) > 0).all()
    assert (np.nanmin(y), np.nanmax(y)) == (np.nanmin(values), np.nanmax(values))
    np.testing.assert_array_equal(y, values[x.astype(int)])


def test_a_page_without_plots_is_small_and_says_where_it_came_from(tmp_path):
    write_page(tmp_path / "page.html", "A drive", [Verdict("Calm")], [Section("Notes", ["None."])], origin="Analysed")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert len(page) < 50_000
    assert "Analysed by vmm, which is not certified for use on public roads" in page


def test_text_stays_text_in_every_part_of_a_page(tmp_path):
    name, entity = '</script><b>x</b><a href="y">z</a><!--', "a<br>&amp;"
    figure = go.Figure([go.Bar(x=[name], y=[1], name=name), go.Bar(x=[name], y=[2], name=plot_text(entity))])
    figure.update_layout(title=name, yaxis_title=name)
    parts = [name, Table([name], [[name], [Check(False, name)]]), figure]
    write_page(tmp_path / "page.html", name, [Verdict(name)], [Section(name, parts)], subtitle=name)
    with opened(tmp_path / "page.html") as page:
        assert page.title() == name
        for element in ("h1", "h2", "header p", "section p", "strong", "th", ".fail", ".gtitle", ".ytitle", ".xtick"):
            assert page.locator(element).text_content() == name, element
        assert page.locator(".legendtext").all_text_contents() == [name, entity]
