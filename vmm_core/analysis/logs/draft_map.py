"""A map for the user to finish: what is missing, a guess at each, and all that the log holds."""

import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from vmm_core.analysis.logs import names
from vmm_core.analysis.logs.findings import Holding
from vmm_core.analysis.logs.formats import CAN_FORMATS
from vmm_core.analysis.logs.recording import Recording
from vmm_core.onboard.can.readings import USUAL_PEDALS
from vmm_core.support import units
from vmm_core.support.errors import InputError
from vmm_core.support.output import refuse_to_overwrite, write_text

_LISTED = 12
_LOOKS_LIKE = {
    "speed_mps": r"speed|vel|^v_?x?$|geschw|linear\.x|km/?h|mph",
    "steer_rad": "steer|delta|swa|lenk|hand.?wheel",
    "yaw_rate_radps": r"yaw.?rate|gyro?.?z|omega|gier|angular(_velocity)?\.z",
    "lateral_acceleration_mps2": r"lat.*acc|acc.*(lat|y)|^a_?y|querbeschl",
    "longitudinal_acceleration_mps2": r"lon.*acc|acc.*(lon|x)|^a_?x|l(ä|ae)ngsbeschl",
    "articulation_rad": "artic|(hitch|kingpin)(?!.*(force|load|kraft))|knick",
    "brake_pedal": "brake|brems",
}
_AT_THE_STEERING_WHEEL = r"swa|lenkrad|(steer\w*|hand).?wheel"


def unused(recording: Recording) -> dict[str, Holding]:
    return {name: holding for name, holding in recording.findings.holdings.items() if not holding.used}


def draft_text(recording: Recording, missing: Sequence[str]) -> str:
    """As it stands, it changes nothing: every guess is a comment."""
    findings = recording.findings
    lines = [f"# A draft map for {recording.path.name}. {_what_to_do(recording)}"]
    lines.append("format: 1")
    if findings.format in CAN_FORMATS:
        lines += ["extends: vmm", "dbc: [j1939.dbc, vmm.dbc]   # add the DBC file of your own messages", "signals:"]
        lines += [f"  # {name}: {{signal: Message.Signal, sign: 1}}" for name in missing]
        lines.append("  speed_mps: [CCVS.Speed, EBC2.FrontAxleSpeed]")
    else:
        if findings.format == "table":
            lines.append(f"# time: {{column: {_quoted(next(iter(findings.holdings), 'time'))}, unit: s}}")
        guesses = {name: _guess(recording, name) for name in missing}
        if re.search(_AT_THE_STEERING_WHEEL, guesses.get("steer_rad", "").lower()):
            guesses = {name.replace("steer_rad", "steering_wheel_rad"): guess for name, guess in guesses.items()}
        if "steer_rad" in missing:
            lines.append("# steer_rad is at the road wheels. For the driver's wheel, write steering_wheel_rad, and:")
            lines.append("# steering_ratio: 20")
        if "brake_pedal" in missing:
            lines.append("# The whole brake pedal asks for this deceleration:")
            lines.append(f"# pedals: {{full_brake_mps2: {USUAL_PEDALS.full_brake_mps2:g}}}")
        lines += ["signals:", *(f"  # {name}: {guess}" for name, guess in guesses.items())]
    lines += ["", "# The log holds:"]
    for name, holding in findings.holdings.items():
        count = f"{holding.count:,} {'rows' if findings.format == 'table' else 'samples'}"
        told = [holding.kind, count * bool(holding.count), "used" * holding.used]
        lines.append(f"#   {name}: {', '.join(filter(None, told))}")
        if holding.fields and not holding.used:
            lines.append(f"#     {' '.join(holding.fields)}")
    return "".join(_printable(line) + "\n" for line in lines)


def explain_missing(recording: Recording, missing: Mapping[str, str], folder: Path | None) -> str:
    """What is missing and what follows from it, and what else the log holds. That also goes in a draft map.

    The draft is written to `folder`, or else here. One that is there may have been edited, and is kept.
    """
    if not missing:
        return ""
    lines = ["Missing signals:", *(f"  {name}: {what}" for name, what in missing.items())]
    if held := [f"{name} ({each.kind})" if each.kind else name for name, each in unused(recording).items()]:
        more = f" and {len(held) - _LISTED} more" * (len(held) > _LISTED)
        lines.append(_printable(f"The log also holds: {', '.join(held[:_LISTED])}{more}."))
    path = folder / "draft-map.yaml" if folder else Path(f"{recording.path.absolute().name[:200]}.draft-map.yaml")
    try:
        refuse_to_overwrite(path, recording.path)
        if not path.exists():
            write_text(path, draft_text(recording, list(missing)))
        lines.append(f"A draft map is in {path}. {_what_to_do(recording)}")
    except InputError as error:
        lines.append(f"There is no draft map. {error}")
    return "\n".join(lines)


def _what_to_do(recording: Recording) -> str:
    if recording.map.file.signals:
        return "Add the lines that you need to your own map."
    return "Edit it, take the # off each line that you need, and pass it to --map."


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _guess(recording: Recording, name: str) -> str:
    pattern, unit = _LOOKS_LIKE.get(name.rpartition(".")[2], "$^"), names.unit_of(name) or "percent"
    is_bag = recording.findings.format == "bag"
    place = "topic: /topic, field: data" if is_bag else "column: name"
    for held, holding in reversed(unused(recording).items()):
        if is_bag and (fields := [each for each in holding.fields if re.search(pattern, f"{held} {each}".lower())]):
            place = f"topic: {_quoted(held)}, field: {_quoted(fields[0])}"
        elif not is_bag and re.search(pattern, held.lower()) and units.factor(holding.kind or unit, unit):
            place, unit = f"column: {_quoted(held)}", holding.kind or unit
    return f"{{{place}, unit: {_quoted(unit)}, sign: 1, time_offset_s: 0}}"


def _quoted(text: str) -> str:
    return text if re.fullmatch(r"[A-Za-z/][\w./]*", text, re.ASCII) else json.dumps(text, ensure_ascii=False)
