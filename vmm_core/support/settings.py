"""The base of everything that a file or a ROS parameter may set, and its errors in a user's words."""

import re
from collections.abc import Iterator
from typing import Any, Literal, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator

from vmm_core.support.errors import BadValueError, Key, hint


class Settings(BaseModel):
    """A pydantic model of settings. Its fields are checked, and become keys of a file and ROS parameters."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True
    )

    @field_validator("*", mode="before")
    @classmethod
    def _refuse_truth_for_a_number(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, bool) and info.field_name:
            annotation = cls.model_fields[info.field_name].annotation
            if {float, int} & {annotation, *get_args(annotation)}:
                raise ValueError(f"should be a number, not {str(value).lower()}")
        return value


class FileSettings(Settings):
    """The top of a file."""

    format: Literal[1] = Field(1, description="The version of this file's format.")
    description: str = Field("", max_length=2000, description="What this is, for `vmm list` and reports.")

    @field_validator("format", mode="before")
    @classmethod
    def _in_quotes_or_not(cls, value: Any) -> Any:
        return 1 if value == "1" else value


def on_or_off(*keys: str) -> Any:
    """A validator by which these keys also take `true`, for their defaults, and `false`, for none."""

    def switched(value: Any) -> Any:
        return ({} if value else None) if isinstance(value, bool) else value

    return field_validator(*keys, mode="before")(switched)


SettingsT = TypeVar("SettingsT", bound=Settings)


def validate(kind: type[SettingsT], data: Any) -> SettingsT:
    """Raises a BadValueError for the first problem; an unknown key comes before the missing one it was meant for."""
    try:
        return kind.model_validate(data)
    except ValidationError as error:
        first = min(error.errors(), key=lambda each: (each["loc"] != ("format",), each["type"] != "extra_forbidden"))
        raise _explain(kind, dict(first)) from None


def _explain(kind: type[Settings], problem: dict[str, Any]) -> BadValueError:
    key: Key = problem["loc"]
    value = problem["input"]
    cause = problem.get("ctx", {}).get("error")
    if isinstance(cause, BadValueError):
        return BadValueError((*key, *cause.key), cause.reason)
    if cause is not None:
        return BadValueError(key, f"{cause}.")
    if key == ("format",):
        return BadValueError(key, f"is {value!r}, but this vmm reads format 1. A newer format needs a newer vmm.")
    if problem["type"] == "missing":
        return BadValueError(key, "is missing.")
    if problem["type"] == "extra_forbidden":
        known = _known_keys(kind, key[:-1])
        return BadValueError(key, f"is not a known key. {hint(key[-1], known, 'Known here')}")
    if isinstance(value, str) and re.fullmatch(r"[-+]?[\d.]+,\d+", value):
        return BadValueError(key, f"is {value}. Write numbers with a decimal point and no thousands separator.")
    expected = re.sub(r"^\w+ (should)", r"\1", problem["msg"]).split(", unable")[0].split(" after validation")[0]
    expected = re.sub(r"a valid dictionary.*", "keys and values", expected).replace("a valid tuple", "a list")
    found = "" if isinstance(value, dict | list) else f", not {'empty' if value is None else repr(value)[:60]}"
    return BadValueError(key, f"{expected.replace('Tuple', 'the list')}{found}.")


def _known_keys(kind: type[Settings], key: Key) -> list[str]:
    for part in key:
        if isinstance(part, str) and part in kind.model_fields:
            kind = next(nested_settings(kind.model_fields[part].annotation), kind)
    return list(kind.model_fields)


def nested_settings(annotation: Any) -> Iterator[type[Settings]]:
    """The Settings classes that a field's annotation mentions."""
    if get_args(annotation):
        for argument in get_args(annotation):
            yield from nested_settings(argument)
    elif isinstance(annotation, type) and issubclass(annotation, Settings):
        yield annotation
