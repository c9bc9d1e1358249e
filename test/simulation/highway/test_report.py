from browser import assert_plays, opened
from simulation.highway.drives import drive

from vmm_core.simulation.outputs.run_page import write_run_report


def test_the_report_shows_gaps_power_and_charge_and_plays_the_traffic(tmp_path):
    leader = {"name": "<i>van</i>", "ahead_m": 60, "speed_kmh": 60}
    piloted, _ = drive(2, traffic=[leader])
    driven, _ = drive(2, vehicle="a-double", pilot=False)
    write_run_report(tmp_path / "report.html", [piloted, driven])
    with opened(tmp_path / "report.html") as page:
        assert "The gap ahead was never below" in page.locator(".verdict").first.text_content()
        assert {"Traffic and the pilot", "Power and charge"} <= set(page.locator("h2").all_text_contents())
        legend = set(page.locator(".legendtext").all_text_contents())
        assert {"<i>van</i>", "from the line", "from the battery", "regenerated"} <= legend
        assert_plays(page)
