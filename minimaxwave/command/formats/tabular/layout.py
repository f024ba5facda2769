"""Finding the header and the data among titles, units, blank rows and footers."""

import re
from collections import Counter
from dataclasses import dataclass

from .numbers import is_missing, is_number, is_spreadsheet_error
from .table import Grid, Row

_COMMENT = re.compile(r"\s*(?:#|%|//)\s*")
_TOTAL = re.compile(r"(?:grand )?totals?|sum|mean|average|summe|gesamt", re.I)
_UNIT = re.compile(
    r"[(\[].*[)\]]|\S*[/°%^²³¹Ω]\S*|[fpnuµμmckMG]?(?:s|m|g|V|A|W|Hz|Pa|eV|K|N|J|T|[lL]|mol|bar)(?:-1)?"
    r"|(?i:secs?|seconds|mins?|minutes|h|hours|days|volts?|counts?|cps|pp[mb]|dbm?|deg ?[cf]?"
    r"|a\.?u\.?|arb.*|units?|rpm|px|rad|abs|-|1|)"
)


@dataclass(frozen=True)
class Layout:
    names: list[str] | None
    rows: list[Row]  # all of the same width
    numeric: list[bool]
    notices: list[str]


@dataclass(frozen=True)
class _Pattern:
    """What a row of data looks like."""

    numeric: list[bool]
    dated: list[set[str]]  # the forms of text that always holds digits, such as dates

    def fits(self, row: Row) -> bool:
        cells = _trimmed(row.cells)
        if len(cells) > len(self.numeric) or not cells:
            return False
        numbers = 0
        for cell, numeric, dated in zip(cells, self.numeric, self.dated, strict=False):
            if is_missing(cell):
                continue
            if is_spreadsheet_error(cell):  # a damaged row, to be reported and not skipped
                return True
            if (numeric and not is_number(cell)) or (dated and _form(cell) not in dated):
                return False
            numbers += bool(numeric or dated)
        return numbers > 0 or (len(self.numeric) == 1 and is_missing(cells[0]))


def find_layout(grid: Grid, header: bool | None) -> Layout:
    """`header` says whether the first line, past any skipped, is one; None finds out."""
    filled = [row for row in grid.rows if _trimmed(row.cells)]
    pattern = _pattern(filled)
    width = len(pattern.numeric)
    first = _first_row(filled, pattern, top=int(bool(header)))
    last = len(filled)
    while last > first + 1 and _is_footer(filled[last - 1], pattern):
        last -= 1
    if header is None and first + 1 < last and _is_numbered_header(filled[first:last]):
        first += 1
        names: Row | None = filled[first - 1]
    elif header is None:
        names = _header(filled[:first], pattern, grid.delimiter)
    else:
        names, first = (filled[0], first) if header else (None, 0)

    span = range(filled[first].line, filled[last - 1].line + 1)
    inside = [row for row in grid.rows if row.line in span]
    # In a single column a blank line is an empty cell, unless every other line is blank.
    keep_blank = width == 1 and sum(not row.cells for row in inside) < len(inside) / 2 - 1
    body = [row for row in inside if _trimmed(row.cells) or (keep_blank and not row.cells)]
    rows = [row for row in body if not _is_comment(row) or pattern.fits(row)]
    left_out = {
        "above the data": first - (names is not None),
        "among the data, blank or comments": len(inside) - len(rows),
        "below the data": len(filled) - last,
    }
    notices = [f"Skipped {_lines(count)} {where}." for where, count in left_out.items() if count]
    labels = None if names is None else _labels(names, width, grid.delimiter)
    full = max(width, len(labels or ()))
    rows = [_fitted(row, full, grid.delimiter) for row in rows]
    return Layout(labels, rows, pattern.numeric + [False] * (full - width), notices)


def _lines(count: int) -> str:
    return f"{count} line{'s' * (count != 1)}"


def _trimmed(cells: list[str]) -> list[str]:
    """Without the empty cells at the end. A lone "" is how one column writes an empty cell."""
    end = len(cells)
    while end and not cells[end - 1].strip() and cells != [""]:
        end -= 1
    return cells[:end]


def _is_comment(row: Row) -> bool:
    return bool(
        row.cells
        and _COMMENT.match(row.cells[0])
        and not re.match(r"#[A-Z/0]+[!?]?$", row.cells[0])
    )


def _pattern(filled: list[Row]) -> _Pattern:
    later = filled[len(filled) // 4 :]
    stride = max(1, len(later) // 500)
    sample = [row for row in later[::stride] if any(map(is_number, row.cells))]
    sample = [row for row in sample if not _is_comment(row)] or sample
    if not sample:
        raise ValueError(
            "Found no column of numbers. If there is one, name what separates the columns "
            "with --delimiter."
        )
    usual = Counter(len(row.cells) for row in sample).most_common(1)[0][0]
    width = max(len(_trimmed(row.cells[:usual])) for row in filled if len(row.cells) >= usual)
    numeric, dated = [], []
    for column in range(width):
        cells = _present(sample, column) or _present(filled, column)[1:]
        numeric.append(sum(map(is_number, cells)) > len(cells) / 2)
        digits = sum(bool(re.search(r"\d\D+\d", cell)) for cell in cells)
        is_dated = not numeric[-1] and digits > 0.9 * len(cells)
        dated.append(set(map(_form, cells)) if is_dated else set())
    return _Pattern(numeric, dated)


def _form(cell: str) -> str:
    """How a cell starts: "0-0" for 2024-01-31, "a 0" for Jan 31."""
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d]+", "a", cell.strip()))[:3]


def _present(rows: list[Row], column: int) -> list[str]:
    cells = (row.cells[column] for row in rows if column < len(row.cells))
    return [cell for cell in cells if not is_missing(cell)]


def _first_row(filled: list[Row], pattern: _Pattern, top: int) -> int:
    """The first row with a number, or the empty cells that lead straight down to it."""
    starts = (i for i in range(top, len(filled)) if _starts_data(filled[i], pattern))
    first = next((i for i in starts if not all(map(is_missing, filled[i].cells))), len(filled) - 1)
    while first > top and _starts_data(filled[first - 1], pattern):
        first -= 1
    return first


def _starts_data(row: Row, pattern: _Pattern) -> bool:
    if _is_comment(row) and not pattern.dated[0] and not re.match(r"#\w+$", row.cells[0]):
        return False
    needed = max(index for index, numeric in enumerate([True, *pattern.numeric]) if numeric)
    is_rule = row.cells != [""] and all(re.fullmatch(r"\s*-*\s*", cell) for cell in row.cells)
    return len(row.cells) >= needed and not is_rule and pattern.fits(row)


def _is_footer(row: Row, pattern: _Pattern) -> bool:
    first = row.cells[0].strip()
    if _TOTAL.fullmatch(first.rstrip(":")):
        return True
    if pattern.fits(row):
        return False
    # A row that starts like data is a damaged one, and must be reported rather than dropped.
    starts_like_data = is_number(first) or re.fullmatch(r"(\w+ )?\d+[-/.,:]\d\S*", first)
    labelled = not (pattern.numeric[0] or pattern.dated[0]) and len(_trimmed(row.cells)) > 1
    return _is_comment(row) or not (starts_like_data or labelled)


def _is_numbered_header(rows: list[Row]) -> bool:
    """pandas numbers columns that have no names, and leaves the index's name empty."""
    cells = [cell.strip() for cell in _trimmed(rows[0].cells)]
    numbers = [str(index) for index in range(len(cells))]
    if len(cells) > 1 and cells == ["", *numbers[:-1]]:
        return True
    whole = sum(bool(re.fullmatch(r"\s*-?\d+\s*", row.cells[-1])) for row in rows[1:50])
    if cells == numbers and whole == 0 and not any(r.cells[0].isdigit() for r in rows[2:9]):
        raise _may_be_header(rows[0])
    return False


def _may_be_header(row: Row) -> ValueError:
    return ValueError(
        f"Line {row.line} ({', '.join(row.cells[:4])}) may be a header or a damaged row. "
        "Mend it, or pass --header or --no-header"
        + (f", with --skip {row.line - 1}." if row.line > 1 else ".")
    )


def _header(above: list[Row], pattern: _Pattern, delimiter: str) -> Row | None:
    width = len(pattern.numeric)
    above = [row for row in above if not re.fullmatch(r"[-=_+ ]{3,}", "".join(row.cells))]

    def could_name(row: Row) -> bool:
        cells = _trimmed(row.cells)
        if _is_comment(row) and any(is_number(c) or re.search("[=:]", c) for c in cells):
            return False
        if delimiter == " ":
            return len(cells) == width or (
                len(cells) == width - 1 > 0 and not pattern.dated[0] and _row_names(pattern)
            )
        return len(cells) >= width or (len(row.cells) >= width and len(cells) > 1)

    if not above:
        return None
    last = above[-1]
    units = all(_UNIT.fullmatch(cell.strip().lstrip("# ")) for cell in last.cells)
    if units and len(above) > 1 and could_name(above[-2]):
        upper = above[-2].cells
        if not any(map(is_number, upper)) and not upper[0].rstrip().endswith((":", "=")):
            return above[-2]
    if not could_name(last):
        follows_names = len(above) > 1 and could_name(above[-2]) and not _is_comment(last)
        if follows_names and width == 1 and re.search(r"\d[.,]\d", last.cells[-1]):
            raise _may_be_header(last)
        return None
    first = last.cells[0]
    has_rival = len(above) > 1 and could_name(above[-2]) and any(map(is_number, last.cells))
    if has_rival or is_number(first) or re.search(r"\d[-/.,:]\d", first):
        raise _may_be_header(last)
    return last


def _row_names(pattern: _Pattern) -> bool:
    """R writes no name for its column of row names."""
    return len(pattern.numeric) > 2


def _labels(row: Row, width: int, delimiter: str) -> list[str]:
    cells = [cell.strip() for cell in _trimmed(row.cells)]
    if re.match(r"#\s*\S", cells[0]):
        cells[0] = cells[0].lstrip("# ")
    padding = [""] * (width - len(cells))
    return padding + cells if delimiter == " " else cells + padding


def _fitted(row: Row, width: int, delimiter: str) -> Row:
    if len(row.cells) == width:
        return row
    count = len(_trimmed(row.cells))
    if count > width or (delimiter == " " and count):
        raise ValueError(
            f"Line {row.line} has {count} cells where the others have {width}. Mend it, or "
            "check --delimiter, --decimal and --skip."
        )
    return Row(row.line, row.cells[:width] + [""] * (width - len(row.cells)))
