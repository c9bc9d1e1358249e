import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tools.environments import LOCKS
from tools.steps import ROOT, ensure

PROJECT = pytest.importorskip("tomllib" if sys.version_info >= (3, 11) else "tomli").loads(
    (ROOT / "pyproject.toml").read_text(encoding="utf-8")
)["project"]
EXTRAS = [line for extra in PROJECT["optional-dependencies"].values() for line in extra]


@pytest.mark.parametrize(
    ("lock", "wanted"), [("runtime", PROJECT["dependencies"]), ("development", PROJECT["dependencies"] + EXTRAS)]
)
def test_the_lock_files_pin_every_dependency_within_its_bounds(lock, wanted):
    pins = re.findall(r"^([\w.-]+)==(\S+)", (LOCKS / f"{lock}.txt").read_text(), re.MULTILINE)
    for requirement in map(Requirement, wanted):
        versions = [version for name, version in pins if name == canonicalize_name(requirement.name)]
        assert versions and all(version in requirement.specifier for version in versions), (
            f"{requirement}: run ./run lock"
        )


def test_the_lock_files_name_no_index():
    assert [path.name for path in LOCKS.iterdir() if "://" in path.read_text()] == []


def test_package_xml_agrees_with_pyproject():
    text = (ROOT / "package.xml").read_text()
    assert ElementTree.fromstring(text).findtext("version") == PROJECT["version"]
    names = [Requirement(line).name.removeprefix("python-") for line in PROJECT["dependencies"]]
    assert [name for name in names if name not in text] == []


def test_a_step_runs_once_for_many_callers_and_again_when_its_inputs_change(tmp_path):
    made = []

    def set_up(inputs):
        def make():
            subprocess.run(["mkdir", "-p", tmp_path / "step"], check=True)
            made.append(inputs)

        ensure(tmp_path / "step", inputs, make)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(set_up, ["old"] * 4))
    set_up("new")
    assert made == ["old", "new"]


def test_an_interrupted_step_does_not_count_as_done(tmp_path):
    def interrupt():
        raise KeyboardInterrupt

    folder, made = tmp_path / "step", []
    ensure(folder, "old", folder.mkdir)
    with pytest.raises(KeyboardInterrupt):
        ensure(folder, "new", interrupt)
    ensure(folder, "old", lambda: made.append("old"))
    assert made == ["old"]
