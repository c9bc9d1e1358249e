"""Read a table of numbers as people save it, a few rows at a time.

The start of the file decides its encoding, separator, header, units and decimal mark.
"""

import csv
import difflib
import logging
import math
import re
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from vmm_core.support import cells, units
from vmm_core.support.errors import InputError
from vmm_core.support.text import read_lines

log = logging.getLogger("vmm")

MAX_COLUMNS = 5000
MAX_TITLE_LINES = 100
_SAMPLE_LINES = 300
_BLOCK_LINES = 200
_MAX_LINES_IN_A_CELL = 5
_COMPARED_LINES = 5
_LOST_DIGIT = 5  # A number that loses a digit before its decimal mark changes about tenfold.
_COMMENT = re.compile(r"#(?![A-Z][A-Z/0]+[!?]?$|#+$)")  # Not #VALUE! or ####, which stand in place of a number.
_PLAIN = b"-+.,;\t\n0123456789eE"
_SEPARATORS = ("\t", ";", ",", "|", " ")


@dataclass(frozen=True)
class Column:
    index: int
    name: str  # As written.
    stem: str  # In lower case, without the unit.
    unit: str  # From the units row, or else from the name.
    is_clock: bool


class Table:
    def __init__(
        self,
        path: Path,
        decimal_mark: str | None = None,
        cut_off: Callable[[], None] | None = None,
        may_have_one_column: bool = False,
    ) -> None:
        self.path = path
        self._cut_off, self._is_unended = cut_off, False
        self.cut_cell = ""  # After `rows`: what there is to say of a last number that may be cut short.
        self.blank_lines = 0
        sample = list(islice(self._records(), _SAMPLE_LINES))
        lines = [text for _, text in sample]
        if not (layout := _layout(lines, 2) or (_layout(lines, 1) if may_have_one_column else None)):
            raise InputError(
                f"{path}: expected a row of column names within {MAX_TITLE_LINES} lines and rows of numbers below "
                "it, with commas, semicolons or tabs between the cells."
            )
        self._separator, header_at = layout
        rows = [(line, row) for line, text in sample[header_at:] if any(row := _split(text, self._separator))]
        self._header_line, self._header = rows[0][0], _trimmed(rows[0][1])
        if len(self._header) > MAX_COLUMNS:
            raise InputError(f"{path} has more than the limit of {MAX_COLUMNS} columns.")
        unit_row: list[str] = []
        if len(rows) > 1 and (_is_unit_row(rows[1][1]) or set(rows[1][1]) == {"-"}):
            self._header_line, unit_row = rows[1]
        self._unit_row = _trimmed(unit_row)
        body = [row for line, row in rows if line > self._header_line and self._fits(row)]
        samples = [[row[index] for row in body] for index in range(len(self._header))]
        self.columns = [_column(i, name, unit_row[i : i + 1], samples[i]) for i, name in enumerate(self._header)]
        shown = [cells.decimal_mark(sample) for sample in samples]
        usual = max(".,", key=shown.count) if any(shown) else None
        self._marks = [decimal_mark or mark or usual for mark in shown]

    def find(self, key: str, *other_stems: str) -> tuple[Column, float] | None:
        """The column for a key such as `speed_mps`, in any unit of speed, and its factor to the key's unit."""
        stem, unit = units.split(key)
        found = [column for column in self.columns if column.stem in (stem, *other_stems)]
        found = [column for column in found if column.name == key] or found
        if len(found) > 1:
            raise InputError(f"{self.path}: columns {found[0].index + 1} and {found[1].index + 1} both give {key}.")
        if not found:
            return None
        column = found[0]
        if column.is_clock or not column.unit:
            return column, 1.0
        if (factor := units.factor(column.unit, unit)) is None:
            known = units.spellings(unit)
            raise InputError(f"{self.path}: {column.name} is in {column.unit}. Expected one of: {known}.")
        return column, factor

    def warn_of_unused(self, used: Sequence[Column], keys: Collection[str]) -> None:
        """Name every other column, and the key that it may have been meant for."""
        stems, unused = {units.split(key)[0]: key for key in keys}, [each for each in self.columns if each not in used]
        for column in unused:
            if close := difflib.get_close_matches(column.stem, stems, 1, 0.8):
                log.warning("%s: %r is ignored. Did you mean %s?", self.path, column.name, stems[close[0]])
        if names := ", ".join(column.name or f"column {column.index + 1}" for column in unused):
            log.warning("%s: these columns are not used: %s. Known: %s.", self.path, names, ", ".join(keys))

    def refuse(self, line: int, problem: str) -> NoReturn:
        raise InputError(f"{self.path}, line {line}: {problem}.") from None

    def rows(self, columns: Sequence[Column], damaged: Callable[[int, str], None]) -> Iterator[tuple[int, Any]]:
        """The line number and these columns' values, NaN where empty. `damaged` hears of each line that is left out."""
        readers = [(column, self._reader(column)) for column in columns]
        plain = all(self._marks[column.index] == "." and not column.is_clock for column in columns)
        indices, self.blank_lines = [column.index for column in columns], 0
        body: Iterator[tuple[int, str]] = (record for record in self._records() if record[0] > self._header_line)
        if self._cut_off and self.columns[-1] in columns:
            body = self._with_last_cell_checked(body, self._reader(self.columns[-1]))
        while block := dict(islice(body, _BLOCK_LINES)):
            if plain and (numbers := self._plain_block(block.values())) is not None:
                yield from zip(block, np.ascontiguousarray(numbers[:, indices]), strict=True)
            else:
                yield from self._cell_by_cell(block, readers, damaged)

    def _with_last_cell_checked(
        self, records: Iterable[tuple[int, str]], read: Callable[[str], float]
    ) -> Iterator[tuple[int, str]]:
        """Many editors end a whole file without a newline, so only a number shorter than those above is in doubt."""
        recent: deque[tuple[int, str]] = deque(maxlen=_COMPARED_LINES)
        for record in records:
            if recent:
                yield recent[-1]
            recent.append(record)
        rows = [_split(text, self._separator) for _, text in recent]
        if self._is_unended and len(rows) > 1 and len(rows[-1]) == len(self._header):
            *above, cell = (row[-1] for row in rows if row)
            above = list(filter(cells.is_value, above))
            if above and cell and _length(cell) < min(map(_length, above)):
                (line, text), name = recent[-1], self.columns[-1].name
                self.cut_cell = f"Line {line} has no newline, and may be cut off: {name} is {cell} after {above[-1]}."
                with suppress(ValueError, cells.AmbiguousNumberError):  # Those are told when the row is read.
                    value, before = abs(read(cell)), abs(read(above[-1]))
                    if not _length(cell)[0] and max(value, before) > _LOST_DIGIT * min(value, before):
                        self.cut_cell += " That value is left out."
                        recent[-1] = line, text.rstrip().removesuffix(cell) + "nan"
        yield from list(recent)[-1:]

    def _cell_by_cell(
        self,
        lines: Mapping[int, str],
        readers: Sequence[tuple[Column, Callable[[str], float]]],
        damaged: Callable[[int, str], None],
    ) -> Iterator[tuple[int, list[float]]]:
        for line, text in lines.items():
            row = _split(text, self._separator)
            if not any(row) or _COMMENT.match(row[0]):
                self.blank_lines += 1
            elif not self._fits(row):
                damaged(line, self._misfit(row))
            else:
                values = []
                try:
                    for column, read in readers:
                        values.append(read(row[column.index]))
                except ValueError:
                    if not self._repeats_header(line, row, [each for each, _ in readers]):
                        damaged(line, f"{column.name} is {row[column.index][:40]!r}, which is not a number")
                except cells.AmbiguousNumberError as error:
                    raise InputError(
                        f"{self.path}, line {line}: {column.name} is {error}, and nothing before it shows whether that "
                        "mark is for decimals or thousands. Save the table without thousands separators, with commas "
                        "between cells and decimal points."
                    ) from None
                else:
                    yield line, values

    def _repeats_header(self, line: int, row: list[str], columns: Sequence[Column]) -> bool:
        """Joined files repeat their names and units. Below other ones, the values would be misread."""
        for known in filter(None, (self._header, self._unit_row)):
            if all(row[each.index] == "".join(known[each.index : each.index + 1]) for each in columns):
                return True
        stems = {column.stem for column in self.columns if column.stem}
        names = sum(units.split(cell)[0] in stems for cell in row)
        if not any(map(cells.is_value, row)) and (names > 1 or (self._unit_row and _is_unit_row(row))):
            self.refuse(line, "starts a table with other columns or units. Save each in a file of its own")
        return False

    def _plain_block(self, lines: Iterable[str]) -> NDArray[np.float64] | None:
        """A short cut for rows of nothing but numbers with decimal points, and empty cells."""
        mark = self._separator
        text = "".join(f"{mark}{line}{mark}\n" for line in lines)
        if mark == " " or text.encode().translate(None, _PLAIN):
            return None
        for _ in range(2):  # A pass fills every other of several empty cells in a row.
            text = text.replace(2 * mark, f"{mark}nan{mark}")
        try:
            numbers = np.loadtxt([line[1:-1] for line in text.splitlines()], delimiter=mark, ndmin=2)
        except ValueError:
            return None
        sound = numbers.shape[1] == len(self._header) and not np.isinf(numbers).any()
        return numbers if sound and not np.isnan(numbers).all(axis=1).any() else None

    def _reader(self, column: Column) -> Callable[[str], float]:
        if column.is_clock:
            return cells.Clock().seconds
        mark = self._marks[column.index]

        def read(cell: str) -> float:
            nonlocal mark
            if mark == "." and "_" not in cell:
                try:
                    value = float(cell)
                except ValueError:
                    value = cells.number(cell, mark)
            else:
                mark = mark or cells.decimal_mark([cell]) or ("." if self._separator == "," and "." in cell else None)
                value = cells.number(cell, mark)
            if math.isinf(value):
                raise ValueError(cell)
            return value

        return read

    def _fits(self, row: list[str]) -> bool:
        return len(row) >= len(self._header) and not any(row[len(self._header) :])

    def _misfit(self, row: list[str]) -> str:
        problem = f"has {len(row)} cells where the header has {len(self._header)}"
        if self._separator == "," and len(row) > len(self._header):
            return f"{problem}. If its numbers have decimal commas, save it with semicolons between cells"
        return problem

    def _records(self) -> Iterator[tuple[int, str]]:
        """Lines with their numbers. A quoted cell may span a few, but a stray quote spoils only its own."""
        lines = enumerate(read_lines(self.path, self._cut_off, partial(setattr, self, "_is_unended", True)), start=1)
        ahead: deque[tuple[int, str]] = deque()
        while record := (ahead.popleft() if ahead else next(lines, None)):
            line, text = record
            if text.count('"') % 2 and re.search(r'(^|[,;\t])"[^"]*$', text):
                ahead.extend(islice(lines, _MAX_LINES_IN_A_CELL - len(ahead)))
                closing = next((i for i, (_, later) in enumerate(ahead) if later.count('"') % 2), -1)
                text = " ".join([text, *(ahead.popleft()[1] for _ in range(closing + 1))])
            yield line, text


def _layout(lines: list[str], least_columns: int) -> tuple[str, int] | None:
    """The separator and the header: the row of names with which most rows of values agree in width."""
    best, best_score = None, (False, 0, 0, 0)
    for separator in _SEPARATORS:
        if separator == " " and best:
            break
        rows = [(i, row) for i, text in enumerate(lines) if any(row := _split(text, separator))]
        has_value = [any(map(cells.is_value, row)) for _, row in rows]
        for place, (index, row) in enumerate(rows[:MAX_TITLE_LINES]):
            names = [name for name in row if name]
            if (
                has_value[place]
                or len(names) < least_columns
                or (place and not has_value[place - 1] and _is_unit_row(row))
            ):
                continue
            below = [other for (_, other), kept in zip(rows[place:], has_value[place:], strict=True) if kept]
            agree = sum(len(_trimmed(other)) <= len(_trimmed(row)) <= len(other) for other in below)
            with_units = sum(bool(units.split(name)[1]) for name in names)
            score = (any(has_value[place + 1 : place + 3]), agree * len(names), with_units, len(names))
            if below and (score > best_score or (score == best_score and not any(has_value[:place]))):
                best, best_score = (separator, index), score
    return best


def _split(text: str, separator: str) -> list[str]:
    if separator == " ":
        return text.lstrip("#% ").split()
    try:
        row = next(csv.reader([text], delimiter=separator, skipinitialspace=True)) if '"' in text else None
    except csv.Error:
        row = None
    return [cell.strip() for cell in row or text.split(separator)]


def _length(number: str) -> tuple[int, int]:
    """Its decimals or, if it has none, its letters."""
    decimals = re.search(r"[.,](.*)", number)
    return (len(decimals[1]), 0) if decimals else (0, len(number))


def _trimmed(row: list[str]) -> list[str]:
    end = len(row)
    while end and not row[end - 1]:
        end -= 1
    return row[:end]


def _is_unit_row(row: list[str]) -> bool:
    filled = [cell for cell in row if cell not in ("", "1", "-")]
    like_units = sum(units.is_unit(cell) or cell[0] in "[(" for cell in filled)
    return like_units > 0 and 3 * like_units >= len(filled) and not any(map(cells.is_value, filled))


def _column(index: int, name: str, unit_cell: list[str], sample: list[str]) -> Column:
    name = name.lstrip("#% ") or name
    stem, unit = units.split(name)
    stated = "".join(unit_cell).strip("[]() ")
    is_clock = 2 * sum(map(cells.is_clock, sample)) > len(sample)
    return Column(index, name, stem, unit if stated in ("", "-") else stated, is_clock)
