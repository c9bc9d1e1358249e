import importlib
import os
import pkgutil
from dataclasses import fields
from pathlib import Path

import pytest
import vmm.msg
from ament_index_python.packages import get_package_prefix
from rclpy.serialization import deserialize_message, serialize_message

import vmm_nodes
from tools.write_messages import all_signals


@pytest.mark.parametrize("signal", all_signals())
def test_every_signal_has_a_built_message_that_serialises(signal):
    message_type = getattr(vmm.msg, signal.__name__)
    assert list(message_type.get_fields_and_field_types()) == [field.name for field in fields(signal)]
    assert deserialize_message(serialize_message(message_type(tick=2**40)), message_type).tick == 2**40


def test_every_node_is_installed_as_an_executable():
    modules = [module.name for module in pkgutil.iter_modules(vmm_nodes.__path__)]
    modules = [name for name in modules if not name.endswith("launching")]  # These need the launch system.
    nodes = {name for name in modules if hasattr(importlib.import_module(f"vmm_nodes.{name}"), "main")}
    installed = (Path(get_package_prefix("vmm")) / "lib" / "vmm").iterdir()
    assert {path.name for path in installed if os.access(path, os.X_OK)} == nodes | {"vmm"}
