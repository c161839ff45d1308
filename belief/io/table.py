"""Finding the table in a delimited text file, as spreadsheets, pandas and people write it."""

import csv
import io
import re
import unicodedata
from bisect import bisect
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import Any

from belief.core.errors import LimitError
from belief.io.files import FileFormatError, PathLike, read_text

__all__ = ["BLANKS", "Table", "csv_text", "parse_number", "read_table"]

# What stands in a cell that has no value.
BLANKS = {"", "-", "–", "—", "NA"}

MAX_CELLS = 30_000_000
_MAX_ROWS_ABOVE_HEADER = 30

_DECIMAL = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+))(?:[eE]([+-]?\d{1,4}))? ?(%?)", re.ASCII)
_FRACTION = re.compile(r"(\d{1,300}) ?/ ?(0*[1-9]\d{0,300})", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_INDEX_NAME = re.compile(r"|unnamed: \d+(\.\d+)?|index|level_\d+|#")
_NOTES_NAME = re.compile(r"(note|remark|comment|description)s?")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_END = "\x01"
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))

Row = tuple[int, list[str]]  # its number in the file, and its cells


@dataclass
class Table:
    """Trimmed text cells under a header. ``columns`` has their numbers in the file."""

    path: PathLike
    header: list[str]
    rows: list[list[str]]
    lines: list[int]  # of the header, then of each row
    columns: list[int]
    gaps: dict[int, int]  # how many rows lie above each row of empty cells, by its number

    def place(self, row: int | None, column: int) -> str:
        """For a message; the row None is the header."""
        line = self.lines[0 if row is None else row + 1]
        name = f" ({self.header[column]!r})" if row is not None and self.header[column] else ""
        return f"{self.path}, row {line}, column {self.columns[column]}{name}"

    def error(self, row: int | None, column: int, problem: str) -> FileFormatError:
        return FileFormatError(f"{self.place(row, column)}: {problem}")

    def column(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def is_index(self, column: int) -> bool:
        """Whether the header is one that pandas or R gives to row names."""
        return bool(_INDEX_NAME.fullmatch(self.header[column].casefold()))

    def move_to_front(self, column: int) -> None:
        parts: list[Any] = [self.header, self.columns, *self.rows]
        for cells in parts:
            cells.insert(0, cells.pop(column))

    def require_names(self, columns: list[int], what: str) -> None:
        seen = set()
        for column in columns:
            name = self.header[column]
            if not name or name in seen:
                raise self.error(None, column, f"each {what} needs a name of its own, not {name!r}")
            seen.add(name)

    def number(self, row: int, column: int) -> Any:
        text = self.rows[row][column]
        if (value := parse_number(text)) is None:
            raise self.error(row, column, f"{text!r} is not a number such as 0.6, 60% or 3/5")
        if (grouped := _GROUPED.fullmatch(text)) and value != 1 and self._marks - {grouped[1]}:
            raise self.error(
                row, column, f"{text!r} is ambiguous, since other cells use another decimal mark"
            )
        return value

    @cached_property
    def _marks(self) -> set[str]:
        cells = (cell for row in islice(self.rows, 1000) for cell in row)
        return {mark for cell in cells if _DECIMAL.fullmatch(cell) for mark in ".," if mark in cell}


def parse_number(text: str) -> Any:
    """A float, or for ``1/3`` a Fraction and for a small whole number an int; else None."""
    text = text.replace("−", "-").replace("⁄", "/")
    if match := _FRACTION.fullmatch(text):
        return Fraction(int(match[1]), int(match[2]))
    if not (match := _DECIMAL.fullmatch(text)):
        return None
    if text.isdigit() and len(text) < 16:
        return int(text)
    return float(f"{match[1].replace(',', '.')}e{int(match[2] or 0) - 2 * len(match[3])}")


def read_table(path: PathLike, encoding: str | None, *, numeric: bool = True) -> Table:
    """``numeric`` says that rows hold numbers, which helps to tell a title from the header."""
    text = read_text(path, encoding)
    delimiter = _delimiter(text)
    if text.count(delimiter) + text.count("\n") > MAX_CELLS:
        raise LimitError(f"{path}: the table is over the limit of {MAX_CELLS:,} cells")
    every_row = list(_rows(path, text, delimiter))
    rows = _without_comments([row for row in every_row if any(row[1])])
    if len(rows) < 2:
        raise FileFormatError(f"{path}: expected a header row and at least one row under it")
    rows = rows[_header_at(rows, numeric) :]
    width = max(len(cells) for _, cells in rows)
    if width * len(rows) > MAX_CELLS:
        raise LimitError(f"{path}: the table is over the limit of {MAX_CELLS:,} cells")
    if _has_row_names(rows):
        rows[0][1].insert(0, "")
    for _, cells in rows:
        cells += [""] * (width - len(cells))
    used = [column for column in range(width) if _holds_data(rows, column)]
    if not used:
        raise FileFormatError(f"{path}: the table holds nothing but notes")
    header, *body = [cells if len(used) == width else [cells[c] for c in used] for _, cells in rows]
    table = Table(
        path, header, body, [line for line, _ in rows], [column + 1 for column in used], {}
    )
    for line, cells in every_row:
        if len(cells) > 1 and not any(cells) and table.lines[0] < line < table.lines[-1]:
            table.gaps[line] = bisect(table.lines, line) - 1
    if len(header) > 1 and not header[-1]:
        row = next(row for row, cells in enumerate(body) if cells[-1])
        raise table.error(
            row, len(header) - 1, "a cell with no header; put cells that hold a comma in quotes"
        )
    return table


def csv_text(rows: Any) -> str:
    """CSV in which no label is taken for a formula by a spreadsheet."""

    def safe(cell: Any) -> Any:
        risky = isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)
        return f"'{cell}" if risky and parse_number(cell) is None else cell

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([safe(cell) for cell in row] for row in rows)
    return text.getvalue()


def _holds_data(rows: list[Row], column: int) -> bool:
    cells = (cells[column] for _, cells in rows)
    if _NOTES_NAME.fullmatch(rows[0][1][column].casefold()):
        # It could still be a class or a source of that name.
        filled = [cell for cell in islice(cells, 1, None) if cell]
        return 2 * sum(parse_number(cell) is not None for cell in filled) > len(filled)
    return any(cells)


def _delimiter(text: str) -> str:
    if declared := re.match(r'"?sep=([^\r\n"])"?[,;\t]*[\r\n]', text):
        return declared[1]
    # Quoted cells and {a; b} may hold anything. Commas come last: they are also decimal marks.
    lines = re.sub(r'"[^"]*"|\{[^{}\n]*\}', "x", text[: 2**20]).splitlines()[:200]
    lines = [line.strip(" ") for line in lines if line.strip()]
    commas = Counter(line.count(",") for line in lines if "," in line)
    alike_in_commas = max(commas.values(), default=0)
    for delimiter in ";\t,":
        split = sum(delimiter in line for line in lines)
        if split >= max(alike_in_commas, len(lines) // 2 + 1) and not (
            delimiter == "\t" and _pads_commas(lines)
        ):
            return delimiter
    return max(",;\t", key="".join(lines[-1:]).count)


def _pads_commas(lines: list[str]) -> bool:
    return all(not re.search(r"[^,\s] *\t+ *[^,\s]", line) for line in lines) and "," in lines[-1]


def _rows(path: PathLike, text: str, delimiter: str) -> Iterator[Row]:
    # A quote left open would swallow the rest of the file, this end mark with it.
    lines = io.StringIO(f"{text}\n{_END}", newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    is_plain, line = text.isascii() and not re.search(r"[{\"']|  ", text), 1
    try:
        for cells in reader:
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                raise csv.Error("a cell runs to the end of the file")
            yield line, [cell.strip() for cell in cells] if is_plain else _cleaned(cells, delimiter)
            line = reader.line_num + 1
    except csv.Error as error:
        raise FileFormatError(f"{path}, row {line}: {error}; is a quote left open?") from None


def _without_comments(rows: list[Row]) -> list[Row]:
    def is_comment(cells: list[str]) -> bool:
        return cells[0].startswith(("# ", "sep=", "```"))

    kept = [row for row in rows if not is_comment(row[1])]
    if kept and (at := rows.index(kept[0])):
        (line, above), first = rows[at - 1], kept[0][1]
        if len(above) == len(first) and any(isinstance(parse_number(c), float) for c in first):
            return [(line, [above[0].removeprefix("# "), *above[1:]]), *kept]  # NumPy's header
    return kept


def _has_row_names(rows: list[Row]) -> bool:
    """R gives its column of row numbers no cell in the header."""
    (_, header), *body = rows
    numbered = all(len(cells) == len(header) + 1 and cells[0].isdigit() for _, cells in body)
    distinct = len({cells[0] for _, cells in body}) == len(body)
    return numbered and distinct and any(cells[-1] for _, cells in body)


def _cleaned(cells: list[str], delimiter: str) -> list[str]:
    result: list[str] = []
    for cell in cells:
        cell = " ".join(unicodedata.normalize("NFC", cell).translate(_INVISIBLE).split())
        if cell[:1] == "'" and (cell[1:2] in _FORMULA_STARTS or parse_number(cell[1:]) is not None):
            cell = cell[1:]  # a spreadsheet's mark for text
        if result and result[-1].startswith("{") and "}" not in result[-1]:
            result[-1] += f"{delimiter} {cell}"  # {a, b} with no quotes around it
        else:
            result.append(cell)
    return result


def _header_at(rows: list[Row], numeric: bool) -> int:
    """The first row that names every column in use below it, leading row names aside."""

    def names_all(at: int) -> bool:
        shift = _has_row_names(rows[at : at + 50])
        named = {column + shift for column, cell in enumerate(rows[at][1]) if cell}
        used = {c for _, below in rows[at + 1 : at + 50] for c, cell in enumerate(below) if cell}
        return all(column in named or column < min(named) for column in used)

    def values(at: int) -> list[Any]:
        return [parse_number(cell) for cell in rows[at][1][1:] if cell not in BLANKS]

    def kinds(at: int) -> list[type]:
        return [type(parse_number(cell)) for cell in rows[at][1] if cell]

    candidates = range(min(_MAX_ROWS_ABOVE_HEADER, len(rows) - 1))
    for at in () if numeric else candidates:
        if "label" in map(str.casefold, rows[at][1]):  # in one column, only the name tells
            return at
    for at in candidates:
        is_like_next = int in kinds(at) and kinds(at) == kinds(at + 1)
        is_data = any(isinstance(value, float | Fraction) for value in values(at))
        if numeric and (is_data or is_like_next) and any(map(values, range(at))):
            break  # the data have begun, so the header has a gap
        # A title may fill the row too, but then the next row is all words.
        words_follow = numeric and at + 2 < len(rows) and set(values(at + 1)) == {None}
        if names_all(at) and not (words_follow and names_all(at + 1)):
            return at
    return next((at for at in candidates if values(at)), 0)
