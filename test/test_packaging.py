import ast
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


def test_package_xml_names_only_keys_that_rosdep_installs_on_ubuntu_24_04():
    """Before adding one, find it in ros/rosdistro: in jazzy/distribution.yaml, or in rosdep/ with a package of apt."""
    of_jazzy = """
        ament_cmake ament_cmake_python ament_index_python builtin_interfaces diagnostic_msgs geometry_msgs launch
        launch_ros rcl_interfaces rclpy ros2launch rosgraph_msgs rosidl_default_generators rosidl_default_runtime
        std_msgs tf2_msgs visualization_msgs
    """
    of_apt = """
        can filelock hypothesis jinja2 numpy platformdirs pydantic pytest rich ruamel.yaml scipy serial transforms3d
        typer venv
    """
    keys = {each.text for each in ElementTree.parse(ROOT / "package.xml").getroot() if each.tag.endswith("depend")}
    assert keys <= {*of_jazzy.split(), *(f"python3-{name}" for name in of_apt.split())}


def test_the_launch_files_import_only_ros_and_the_standard_library():
    """`ros2 launch` runs them in the system's Python, which has none of vmm's libraries."""
    own, imported = [ROOT / "vmm_nodes" / name for name in ("__init__.py", "launching.py")], set()
    for path in [*ROOT.glob("launch/*.py"), *own]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                imported |= {prefix + each.name for each in node.names}
    allowed = {"ament_index_python", "launch", "launch_ros", *sys.stdlib_module_names}
    assert {name for name in imported if name.split(".")[0] not in allowed} == {"vmm_nodes.launching"}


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
