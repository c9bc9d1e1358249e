"""DBC files, read one message at a time, so that a flaw in one message keeps no other from being used."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from vmm_core.support.errors import InputError
from vmm_core.support.text import read_text

MAX_BYTES = 20_000_000
MAX_BITS = 8 * 1785  # The longest message of J1939's transport protocol.
MAX_PAGES = 2**16  # Of one multiplexed signal. cantools lists every one.

_COMMENT = re.compile(r'^[ \t]*CM_[ \t][^"\n]*\s*"[^"]*(?:(?<=\\)"[^"]*)*"\s*;', re.MULTILINE)
_KEYWORD = re.compile(
    r"(?:^|(?<=;))[ \t]*(VERSION|(?:BA|BO|BS|BU|CAT|CM|ENVVAR|EV|NS|SG_MUL|SGTYPE|SIG|SIGTYPE|VAL)_(?:\w*_)?)(?=[\s:])",
    re.MULTILINE,
)
_MESSAGE = re.compile(r"\s*BO_\s+([^\s:]+)\s+([^\s:]+)(?:\s*:\s*(\d+))?")
_SIGNAL = re.compile(r"\s*SG_\s+(\w+)(?:\s+(\w+))?\s*:\s*(\d+)\s*\|\s*(\d+)")
# The further statements that bear on decoding, with the identifier of their message.
_ABOUT_MESSAGE = re.compile(
    r"\s*(?:VAL_|SG_MUL_VAL_|SIG_VALTYPE_"
    r'|BA_\s+"(?:GenMsgCycleTime|SystemMessageLongSymbol|SystemSignalLongSymbol)"\s+(?:BO_|SG_))\s+(\d+)'
)
_VALUE_TABLE = re.compile(r"\s*VAL_\s+\d+\s+(\w+)")
_LONG_NAME = re.compile(r'\s*BA_\s+"SystemMessageLongSymbol"\s+BO_\s+\d+\s+"(\w+)"')
_USUAL_PERIOD = re.compile(r'\s*BA_DEF_DEF_\s+"GenMsgCycleTime"\s+"?(\d+)')
_ATTRIBUTES = (
    'BA_DEF_ BO_ "GenMsgCycleTime" INT 0 65535; BA_DEF_DEF_ "GenMsgCycleTime" {period_ms}; '
    'BA_DEF_ BO_ "SystemMessageLongSymbol" STRING; BA_DEF_ SG_ "SystemSignalLongSymbol" STRING;'
)
_UNSENT = "VECTOR__INDEPENDENT_SIG_MSG"  # Where Vector's editor keeps the signals that are in no message.

_Line = tuple[int, str]
"""Its number in the file, and its text."""


class _Definition(NamedTuple):
    path: Path
    lines: tuple[_Line, ...]  # The message's own, and those that the file adds about it.
    usual_period_ms: int


class Messages(Mapping[str, Any]):
    """By name, as cantools describes them. Looking one up raises InputError if it is flawed."""

    def __init__(self, definitions: Mapping[str, Sequence[_Definition]] | None = None) -> None:
        self._definitions = dict(definitions or {})

    def __or__(self, later: "Messages") -> "Messages":
        return Messages(self._definitions | later._definitions)

    def __getitem__(self, name: str) -> Any:
        first, *repeats = self._definitions[name]
        if repeats:
            where = f"{first.path}, line {repeats[0].lines[0][0]}"
            raise InputError(f"{where}: {name} is already defined on line {first.lines[0][0]}.")
        return _parsed(first)

    def __contains__(self, name: object) -> bool:
        return name in self._definitions

    def __iter__(self) -> Iterator[str]:
        return iter(self._definitions)

    def __len__(self) -> int:
        return len(self._definitions)

    def flaws(self) -> list[str]:
        """One for each message that cannot be used."""
        flaws = []
        for name in self:
            try:
                self[name]
            except InputError as error:
                flaws.append(str(error))
        return flaws


def read_messages(path: Path) -> Messages:
    headed: list[tuple[str, str, list[_Line]]] = []
    added: defaultdict[str, list[tuple[int, str]]] = defaultdict(list)
    long_names: dict[str, str] = {}
    usual_period_ms = 0
    for number, text in _statements(read_text(path, MAX_BYTES)):
        if found := _MESSAGE.match(text):
            headed.append((found[1], found[2], list(enumerate(text.split("\n"), start=number))))
        elif found := _ABOUT_MESSAGE.match(text):
            added[found[1]].append((number, text))
            if long_name := _LONG_NAME.match(text):
                long_names[found[1]] = long_name[1]
        elif found := _USUAL_PERIOD.match(text):
            usual_period_ms = int(found[1])
    definitions: defaultdict[str, list[_Definition]] = defaultdict(list)
    for identifier, name, lines in headed:
        if name != _UNSENT:
            definition = _Definition(path, (*lines, *_lines_about(lines, added[identifier])), usual_period_ms)
            definitions[long_names.get(identifier, name)].append(definition)
    if not definitions:
        raise InputError(f"{path} describes no message.")
    return Messages(definitions)


def _lines_about(message: Sequence[_Line], statements: Sequence[tuple[int, str]]) -> Iterator[_Line]:
    """Editors leave the value table of a deleted signal behind, and cantools would refuse that."""
    signals = {found[1] for _, line in message if (found := _SIGNAL.match(line))}
    for number, text in statements:
        if not (table := _VALUE_TABLE.match(text)) or table[1] in signals:
            yield from enumerate(text.split("\n"), start=number)


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Each with the number of its first line. A message's signals are part of it, and comments are left out."""
    text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    starts = [found.start() for found in _KEYWORD.finditer(text)]
    number = 1 + text.count("\n", 0, starts[0]) if starts else 1
    for start, end in zip(starts, [*starts[1:], len(text)], strict=False):
        yield number, text[start:end].rstrip()
        number += text.count("\n", start, end)


@lru_cache(maxsize=1024)
def _parsed(definition: _Definition) -> Any:
    import cantools

    path, lines, usual_period_ms = definition
    _check_sizes_and_names(definition)
    text = "\n".join([*(text for _, text in lines), _ATTRIBUTES.format(period_ms=usual_period_ms)])
    try:
        database: Any = cantools.database.load_string(text, "dbc", strict=False)
    except cantools.database.UnsupportedDatabaseFormatError as error:  # It wraps every kind in this.
        if place := re.search(r"at line (\d+)", str(error)):
            number, why = lines[min(int(place[1]), len(lines)) - 1]
        else:
            number, why = lines[0][0], str(error.e_dbc)
        raise InputError(
            f"{path}, line {number}: this is not the syntax of a DBC file: {why.strip()[:200]!r}."
        ) from None
    message = database.messages[0]
    _check_multiplexing(definition, message)
    return message


def _check_sizes_and_names(definition: _Definition) -> None:
    """cantools keeps the last of a repeated name, and takes memory in proportion to any length or range of pages."""
    seen: dict[str, int] = {}
    message = ""
    for number, line in definition.lines:
        where = f"{definition.path}, line {number}"
        if found := _MESSAGE.match(line):
            name = message = found[2]
            bits = 8 * float(found[3] or 0)
        elif found := _SIGNAL.match(line):
            name, bits = f"{message}.{found[1]}", max(float(found[3]), float(found[4]))
        else:
            spans = re.findall(r"\b(\d+)\s*-(\d+)", line) if line.lstrip().startswith("SG_MUL_VAL_") else []
            if sum(abs(float(last) - float(first)) + 1 for first, last in spans) > MAX_PAGES:
                raise InputError(f"{where}: a signal of {message} is on more than the limit of {MAX_PAGES:,} pages.")
            continue
        if seen.setdefault(name, number) != number:
            raise InputError(f"{where}: {name} is already defined on line {seen[name]}.")
        if bits > MAX_BITS:
            raise InputError(f"{where}: {name} reaches beyond the limit of {MAX_BITS // 8:,} bytes.")


def _check_multiplexing(definition: _Definition, message: Any) -> None:
    """cantools takes a signal whose multiplexer it cannot tell for one that is in every frame."""
    signals = {signal.name: signal for signal in message.signals}
    for number, line in definition.lines:
        found = _SIGNAL.match(line)
        if not (found and (found[2] or "").startswith("m") and found[1] in signals):
            continue
        signal, passed = signals[found[1]], {found[1]}
        while signal.multiplexer_ids and signal.multiplexer_signal in signals.keys() - passed:
            passed.add(signal.multiplexer_signal)
            signal = signals[signal.multiplexer_signal]
        if len(passed) == 1 or signal.multiplexer_ids:
            raise InputError(
                f"{definition.path}, line {number}: {message.name}.{found[1]} is multiplexed, but by no signal that "
                "is in every frame. Mark one with M, and give SG_MUL_VAL_ where there are several."
            )
