from dataclasses import fields
from typing import get_type_hints

import pytest
from rosbags.typesys import get_types_from_msg

from tools.write_messages import MESSAGES, NOTICE, all_signals, message_text
from vmm_core.model.signals import Array, VehicleState

HINT = "Run: python -m tools.write_messages"


def test_signals_and_their_messages_come_in_pairs():
    written = {path.stem for path in MESSAGES.glob("*.msg") if NOTICE in path.read_text(encoding="utf-8")}
    assert VehicleState in all_signals()
    assert written == {signal.__name__ for signal in all_signals()}, HINT


@pytest.mark.parametrize("signal", all_signals())
def test_a_message_has_the_fields_types_and_meanings_of_its_signal(signal):
    text = (MESSAGES / f"{signal.__name__}.msg").read_text(encoding="utf-8")
    assert text == message_text(signal), HINT

    [(_, parsed)] = get_types_from_msg(text, f"vmm/msg/{signal.__name__}").values()
    scalars = {"int64": int, "float64": float, "string": str, "bool": bool}
    types = {name: scalars[detail[0]] if kind.name == "BASE" else Array for name, (kind, detail) in parsed}
    assert list(types.items()) == list(get_type_hints(signal).items())
    assert all(field.metadata["meaning"] in text for field in fields(signal))
