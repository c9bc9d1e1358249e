"""Parse YAML into plain data, remember the line of every key, and refuse what would blow up."""

import logging
import re
from itertools import pairwise
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode
from ruamel.yaml.reader import ReaderError

from vmm_core.support.errors import InputError, Key, spell

MAX_BYTES = 250_000
MAX_DEPTH = 20
MAX_VALUES = 50_000
MAX_LETTERS = 1_000_000

_WHOLE_NUMBER = re.compile(r"[-+]?\d{1,18}")
_NUMBER = re.compile(r"[-+]?(\d[\d_]*(\.\d*)?|\.\d+)([eE][-+]?\d+)?")
_POINT_BEFORE_THREE_DIGITS = re.compile(r"[-+]?[1-9]\d{0,2}\.\d{3}")
# For keys that match, a number such as 17.000 is refused below the first limit, and warned of below the second.
_IN_THOUSANDS = (
    (re.compile(r"(?<!unsprung_)mass_kg|(?<!wheel_)inertia_kgm2|_(n|nm|nmps|nms?_per_rad|n_per_m)$"), 100, 1000),
    (re.compile(r"^(length|radius|wavelength|from|to|at|distance)_m$|_kwh?$|^duration_s$|unsprung_mass_kg"), 0, 10),
)
_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}
_NOT_FINITE = {".nan": float("nan"), ".inf": float("inf"), "+.inf": float("inf"), "-.inf": float("-inf")}


def parse(text: str, source: str) -> tuple[Any, dict[Key, int]]:
    """The data, and the line of each key in it. `source` names the text in errors."""
    reader = _Reader(source)
    root = _compose(text, source)
    return (None if root is None else reader.read(root, ())), reader.lines


def _compose(text: str, source: str) -> Node | None:
    text = text.replace("\u00a0", " ")
    for number, line in enumerate(text.split("\n"), start=1):
        if re.match(r" *\t\s*[^\s#]", line):
            raise InputError(f"{source}, line {number}: is indented with a tab. YAML needs spaces.")
        if re.search(r"(?:[\[{]\s*){21}|(?:- +){21}", line):
            raise InputError(f"{source}, line {number}: is nested deeper than the limit of {MAX_DEPTH} levels.")
    try:
        return YAML(typ="safe", pure=True).compose(text.replace("\t", " "))
    except MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        start = f" ({error.context}, from line {error.context_mark.line + 1})" if error.context_mark else ""
        raise InputError(f"{source}, line {mark.line + 1}: is not valid YAML: {error.problem}{start}.") from None
    except ReaderError as error:
        number = text.count("\n", 0, error.position) + 1
        raise InputError(f"{source}, line {number}: has the control character {text[error.position]!r}.") from None
    except (YAMLError, AssertionError, ValueError, OverflowError) as error:
        raise InputError(f"{source}: is not valid YAML: {str(error).splitlines()[0]}.") from None
    except RecursionError:
        raise InputError(f"{source}: is nested deeper than the limit of {MAX_DEPTH} levels.") from None


class _Reader:
    def __init__(self, source: str) -> None:
        self.source = source
        self.lines: dict[Key, int] = {}
        self.count = self.letters = 0

    def read(self, node: Node, key: Key, depth: int = 0) -> Any:
        self.count += 1
        if self.count > MAX_VALUES:
            raise self.error(node, f"holds more than the limit of {MAX_VALUES:,} values, with its aliases expanded")
        if depth > MAX_DEPTH:
            raise self.error(node, f"is nested deeper than the limit of {MAX_DEPTH} levels")
        self.lines.setdefault(key, node.start_mark.line + 1)
        if isinstance(node, MappingNode):
            return self.mapping(node, key, depth + 1)
        if isinstance(node, SequenceNode):
            if item := _before_decimal_comma(node):
                advice = "Write numbers with a point, and a space after each comma"
                raise self.error(item, f"{spell(key) or 'the list'} seems to have a decimal comma. {advice}")
            return [self.read(item, (*key, index), depth + 1) for index, item in enumerate(node.value)]
        self.letters += len(node.value)
        if self.letters > MAX_LETTERS:
            raise self.error(node, f"holds more than the limit of {MAX_LETTERS:,} letters, with its aliases expanded")
        if "\0" in node.value:
            raise self.error(node, "has \\0 between double quotes. Write a path with / or between single quotes")
        if isinstance(node, ScalarNode) and node.style:
            return node.value.encode(errors="replace").decode()  # An escape can spell half a letter.
        if _POINT_BEFORE_THREE_DIGITS.fullmatch(node.value):
            self.doubt_thousands(node, key)
        return _plain_scalar(node.value)

    def doubt_thousands(self, node: Node, key: Key) -> None:
        """Much of Europe writes 17.000 for seventeen thousand."""
        name = next((part for part in reversed(key) if isinstance(part, str)), self.source)
        value, thousands = float(node.value), node.value.replace(".", "")
        problem = f"{spell(key) or 'the value'} is {node.value}, which is ambiguous: write {thousands}, or {value:g}"
        problem += "0" * (f"{value:g}" == node.value)
        for keys, refused_below, doubted_below in _IN_THOUSANDS:
            if keys.search(name) and abs(value) < refused_below and node.value.endswith("0"):
                raise self.error(node, problem)
            if keys.search(name) and abs(value) < doubted_below:
                logging.getLogger("vmm").warning("%s It is read as %g.", self.error(node, problem), value)

    def mapping(self, node: MappingNode, key: Key, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        for name_node, value_node in sorted(node.value, key=lambda pair: pair[0].value != "<<"):
            if not isinstance(name_node, ScalarNode):
                raise self.error(name_node, "a key must be a word")
            name = name_node.value
            if name == "<<":
                for part in value_node.value if isinstance(value_node, SequenceNode) else [value_node]:
                    if not isinstance(part, MappingNode):
                        raise self.error(name_node, "<< must name keys and values")
                    inherited = self.read(part, key, depth) | inherited
                continue
            if own and node.flow_style and _NUMBER.fullmatch(name) and value_node.value == "":
                last = list(own)[-1]
                advice = "Write decimals after a point, and thousands with no mark"
                raise self.error(name_node, f"{spell((*key, last))} has a decimal comma. {advice}")
            if name in own:
                raise self.error(name_node, f"{spell((*key, name))} is already set on line {self.lines[(*key, name)]}")
            self.lines[(*key, name)] = name_node.start_mark.line + 1
            own[name] = self.read(value_node, (*key, name), depth)
        return inherited | own

    def error(self, node: Node, problem: str) -> InputError:
        return InputError(f"{self.source}, line {node.start_mark.line + 1}: {problem}.")


def _before_decimal_comma(node: SequenceNode) -> Node | None:
    """In [35,5, 40], only the spaces tell that 35,5 is one number."""
    items = node.value
    if not all(isinstance(item, ScalarNode) and _NUMBER.fullmatch(item.value) and not item.style for item in items):
        return None
    pairs = [(a, b) for a, b in pairwise(items) if a.end_mark.line == b.start_mark.line]
    tight = [(a, b) for a, b in pairs if b.start_mark.column == a.end_mark.column + 1]
    split = [a for a, b in tight if "." not in a.value + b.value and b.value[0].isdigit()]
    return split[0] if split and len(tight) < len(pairs) else None


def _plain_scalar(text: str) -> Any:
    word = text.lower().replace("−", "-")
    if _WHOLE_NUMBER.fullmatch(word):
        return int(word)
    if _NUMBER.fullmatch(word):
        return float(word.replace("_", ""))
    return _WORDS.get(word, _NOT_FINITE.get(word, text))
