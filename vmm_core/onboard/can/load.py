"""Read a signal map and its DBCs, and check the one against the others."""

from pathlib import Path

from vmm_core.onboard.can.bindings import bind, check_messages
from vmm_core.onboard.can.dbc import Messages, read_messages
from vmm_core.onboard.can.signal_map import SignalMap, SignalMapFile
from vmm_core.support import document
from vmm_core.support.bundled import SHARE
from vmm_core.support.errors import InputError


def load_signal_map(
    name: str | Path = "vmm", overrides: document.Overrides | None = None, folder: Path = Path()
) -> SignalMap:
    """A bundled map by its name, or a map file by its path. Every signal is checked against the DBC."""
    source = document.load("can", name, overrides, folder)
    file = source.read(SignalMapFile)
    messages = Messages()
    origin = source.origin(("dbc",))
    for dbc in file.dbc:
        path, bundled = origin.folder / dbc, SHARE / "config" / "can" / Path(dbc).name
        try:
            messages |= read_messages(bundled if dbc in ("j1939.dbc", "vmm.dbc") and not path.exists() else path)
        except InputError as error:
            raise InputError(f"{origin.label}: dbc: {error}") from None
    signal_map = SignalMap(file, messages, source)
    bind(signal_map, "signals", None)
    bind(signal_map, "commands", None)
    check_messages(signal_map)
    return signal_map
