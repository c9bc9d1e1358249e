"""These tests need ROS 2 and the built package. Without them they skip, or with VMM_REQUIRE_ROS=1 they fail."""

import os
from importlib.util import find_spec

import pytest

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
# A domain of their own keeps the tests apart from a running vehicle graph, and from each other's runs.
os.environ["ROS_DOMAIN_ID"] = str(1 + os.getpid() % 100)


class ModuleWithoutRos(pytest.Module):
    """Stands in for a test file that could not even be imported."""

    def collect(self):
        reason = os.environ.get("VMM_NO_ROS_REASON", "ROS 2 is not set up in this process; `./run test` does that.")
        if os.environ.get("VMM_REQUIRE_ROS") == "1":
            pytest.fail(f"VMM_REQUIRE_ROS is set. {reason}", pytrace=False)
        pytest.skip(reason, allow_module_level=True)


def pytest_pycollect_makemodule(module_path, parent):
    if find_spec("rclpy") and find_spec("vmm") and find_spec("vmm.msg"):
        return None
    return ModuleWithoutRos.from_parent(parent, path=module_path)
