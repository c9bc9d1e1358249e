"""From the text of a launch file's arguments to settings."""

from collections.abc import Mapping
from typing import Any, get_origin

from vmm_core.onboard.deployment.processes import ProcessLayout
from vmm_core.support.errors import BadValueError, InputError
from vmm_core.support.settings import SettingsT, validate


class LaunchArguments:
    def __init__(self, texts: Mapping[str, str]) -> None:
        self.texts = texts

    def settings(self, kind: type[SettingsT], **values: Any) -> SettingsT:
        """Each field from the launch argument of its name, unless `values` has it. A list has ; between its items."""
        given: dict[str, Any] = {}
        for name, field in kind.model_fields.items():
            if text := self.texts.get(name):
                is_list = get_origin(field.annotation) is tuple
                given[name] = [part for part in text.split(";") if part.strip()] if is_list else text
        try:
            return validate(kind, given | values)
        except BadValueError as error:
            raise InputError(f"The launch argument {error}") from None

    def is_on(self, name: str) -> bool:
        """One that this launch file lacks is off."""
        if (word := self.texts.get(name, "false").lower()) not in ("true", "false", "1", "0"):
            raise InputError(f"The launch argument {name} should be true or false, not {self.texts[name]!r}.")
        return word in ("true", "1")

    def layout(self, markers: bool = False) -> ProcessLayout:
        """With RViz there are always markers."""
        texts, markers = self.texts, self.is_on("rviz") or markers
        return ProcessLayout(
            self.is_on("composed"), texts["namespace"], texts["params_file"], texts["log_level"], markers
        )

    @property
    def record_folder(self) -> str:
        return {"true": "out", "false": ""}.get(self.texts["record"].lower(), self.texts["record"])

    @property
    def realtime_factor(self) -> str:
        """Of a simulation. One that is watched runs in real time, unless it is told otherwise."""
        return self.texts["realtime_factor"] or ("1" if self.is_on("rviz") else "0")
