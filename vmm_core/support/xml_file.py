"""Read an XML file within limits, keeping the line of each element for messages."""

import math
import re
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from vmm_core.support.errors import InputError
from vmm_core.support.text import read_text

MAX_BYTES = 50_000_000
MAX_DEPTH = 40
MAX_ELEMENTS = 1_500_000


class XmlFile:
    """Tags have no namespace. `text` has no declaration, whose encoding an editor may have made untrue."""

    def __init__(self, path: Path, root_tag: str) -> None:
        self.path, self._lines = path, dict[Element, int]()
        self.text = re.sub(r"\A(\s*)<\?xml\s.*?\?>", r"\1", read_text(path, MAX_BYTES), flags=re.DOTALL)
        self.root = self._parsed()
        if self.root.tag != root_tag:
            raise self.error(self.root, f"starts with <{self.root.tag[:40]}>. Expected <{root_tag}>")

    def line(self, element: Element) -> int:
        return self._lines[element]

    def error(self, element: Element, problem: str) -> InputError:
        return InputError(f"{self.path}, line {self.line(element)}: {problem}.")

    def number(self, element: Element, attribute: str | None = None) -> float:
        """That of the attribute, or else of the element's text."""
        text = element.get(attribute) if attribute else element.text
        name = f"{attribute} of <{element.tag}>" if attribute else f"<{element.tag}>"
        if text is None:
            raise self.error(element, f"{name} is missing")
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self.error(element, f"{name} is {text[:40]!r}. Expected a number, with a decimal point")
        return value

    def _parsed(self) -> Element:
        parser, builder, depth = expat.ParserCreate(), TreeBuilder(), 0

        def refuse(problem: str) -> None:
            raise InputError(f"{self.path}, line {parser.CurrentLineNumber}: {problem}.")

        def start(tag: str, attributes: dict[str, str]) -> None:
            nonlocal depth
            if (depth := depth + 1) > MAX_DEPTH:
                refuse(f"elements are nested deeper than the limit of {MAX_DEPTH}")
            if len(self._lines) >= MAX_ELEMENTS:
                refuse(f"there are more elements than the limit of {MAX_ELEMENTS:,}")
            self._lines[builder.start(tag.rpartition(":")[2], attributes)] = parser.CurrentLineNumber

        def end(tag: str) -> None:
            nonlocal depth
            depth -= 1
            builder.end(tag.rpartition(":")[2])

        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, builder.data
        # What a document type declares can swell a small file to any size.
        parser.StartDoctypeDeclHandler = lambda *_: refuse("a <!DOCTYPE> is not read. Remove it")
        try:
            parser.Parse(self.text, True)
        except expat.ExpatError as error:
            reason = expat.ErrorString(error.code)
            raise InputError(f"{self.path}, line {error.lineno}: is not XML, or is cut off: {reason}.") from None
        return builder.close()
