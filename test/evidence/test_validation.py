import json
import math

import pytest
import typer
from command_line import vmm

from vmm_core.cli import validate
from vmm_core.evidence import validation
from vmm_core.evidence.validation import Aim, braking_envelope
from vmm_core.support import catalogue

SEED = 3  # Its first scenarios of random traffic are all with one vehicle, so only one envelope has to be built.
STUDIES = catalogue.modules(validation)
del STUDIES["chrono"]  # The tests of that plant run all of it.

# A hundredth of a study is too small a sample for a rate. docs/validation.md gives these for the whole of it.
RATES = ("regeneration", "Regeneration", "Needless warnings", "Coverage")
KNOWN_MISSES = ("rearward_amplification with the linear tyre",)
WHOLE_DRIVES_ONLY = ("battery-size", "highway", "routes")


@pytest.mark.parametrize("name", STUDIES)
def test_a_hundredth_of_each_study_meets_its_aims(name):
    findings = STUDIES[name].run(SEED, 0.01)
    assert {len(row) for row in findings.rows} == {len(findings.header)}
    held = [aim for aim in findings.aims if not any(words in aim.what for words in (*RATES, *KNOWN_MISSES))]
    assert [aim for aim in held if aim.met is False] == []
    assert held and any(aim.met for aim in held) != (name in WHOLE_DRIVES_ONLY)


@pytest.mark.parametrize(("figure", "met"), [(1, True), (2, True), (2.01, False), (math.nan, False), (None, None)])
def test_an_aim_is_met_only_by_a_number_in_its_range(figure, met):
    assert Aim("", figure, least=1, most=2).met is met


def test_a_study_that_meets_its_aims_exits_with_0():
    result = json.loads(vmm("validate", "lane-change", "--share", 0.01, "--json").stdout)
    assert result["passed"] and [aim["met"] for aim in result["aims"]] == [True] * 4
    assert result["lane-change"]["rearward_amplification"]["a-double"]["linear"]["thesis"] == 1.484


def test_a_missed_aim_is_named_and_exits_with_1(monkeypatch, capsys):
    monkeypatch.setattr(braking_envelope, "PUBLISHED_MPS2", 1.05 * braking_envelope.PUBLISHED_MPS2)
    with pytest.raises(typer.Exit) as stop:
        validate.command("braking-envelope", share=0.01)
    printed = capsys.readouterr().out
    assert stop.value.exit_code == 1
    assert "MISSED  Lateral acceleration" in printed and "2 met, 1 missed" in printed
