"""JCAMP-DX: spectra as XYDATA or XYPOINTS, linked blocks of them, and NTUPLES of pages."""

import re
from collections.abc import Iterator

import numpy as np

from .asdf import ordinates
from .base import Lines, Spectrum, check_points, number, numbers, spectral_format

Header = dict[str, str]
_TABLES = ("XYDATA", "RADATA", "XYPOINTS", "DATATABLE", "PEAKTABLE", "PEAKASSIGNMENTS")


def _parse(lines: Lines, notices: list[str]) -> list[Spectrum]:
    spectra: list[Spectrum] = []
    headers: list[Header] = [{}]
    points, has_peaks = 0, False
    for label, value, rest in _records(lines):
        if label == "TITLE":
            headers.append({})
        header = headers[-1]
        if label == "END" and len(headers) > 1:
            headers.pop()
        elif label not in _TABLES:
            header[label] = " ".join([value, *(text for _, text in rest)])
        elif label.startswith("PEAK") or "PEAKS" in value.upper():
            has_peaks = True
        else:
            form = value.replace(" ", "").upper()
            own = _page(header, form) if label == "DATATABLE" else header
            spectra.append(_spectrum(own, form, rest, points))
            points += len(spectra[-1].y)
    if not spectra:
        raise ValueError(
            "it holds a PEAK TABLE, which is a list of lines and no curve"
            if has_peaks
            else "it has no XYDATA, XYPOINTS or NTUPLES"
        )
    if has_peaks:
        notices.append("Left out the file's tables of peaks.")
    return spectra


def _records(lines: Lines) -> Iterator[tuple[str, str, Lines]]:
    """Each label, its value, and the lines that follow it."""
    record: tuple[str, str, Lines] = "", "", []
    for line, whole in lines:
        text = whole.split("$$")[0].strip()
        if text.startswith("##"):
            yield record
            label, _, value = text[2:].partition("=")
            record = re.sub(r"[\s\-/_]", "", label).upper(), value.strip(), []
        elif text:
            record[2].append((line, text))
    yield record


def _page(header: Header, form: str) -> Header:
    """The header that a page of NTUPLES would have as a spectrum of its own."""
    symbols = re.match(r"\((\w+)\+\+\((\w+)\.\.\2\)\)|\((\w)(\w)\.\.\3\4\)", form)
    known = [symbol.strip().upper() for symbol in header.get("SYMBOL", "").split(",")]
    wanted = [symbol for symbol in symbols.groups() if symbol] if symbols else []
    if not wanted or not set(wanted) <= set(known):
        raise ValueError(f"NTUPLES of the form {form[:30]} are not supported")

    def entry(label: str, which: int) -> str:
        entries = header.get(label, "").split(",") + [""] * len(known)
        return entries[known.index(wanted[which])].strip()

    return {
        "TITLE": header.get("PAGE", ""),
        "NPOINTS": header.get("NPOINTS") or entry("VARDIM", 1) or entry("VARDIM", 0),
        "FIRSTX": entry("FIRST", 0),
        "LASTX": entry("LAST", 0),
        "XFACTOR": entry("FACTOR", 0),
        "YFACTOR": entry("FACTOR", 1),
        "XUNITS": entry("UNITS", 0),
        "YUNITS": entry("VARNAME", 1) or wanted[1],
    }


def _spectrum(header: Header, form: str, lines: Lines, points_before: int) -> Spectrum:
    x, y = "RA" if "FIRSTR" in header else "XY"

    def given(label: str, default: str | None = None) -> float:
        return number(header.get(label) or default, f"##{label}")

    if re.match(r"\(\w+\+\+\((\w+)\.\.\1\)", form):
        count = check_points(given("NPOINTS"))
        check_points(points_before + count)
        values = ordinates(lines, count)
        positions = np.linspace(given(f"FIRST{x}"), given(f"LAST{x}"), count)
    elif re.match(r"\((\w\w)\.\.\1\)", form):
        pairs = numbers(lines)
        count = check_points(given("NPOINTS", str(len(pairs) // 2)))
        if len(pairs) != 2 * count:
            raise ValueError(f"it promises {count} pairs, and holds {len(pairs)} numbers")
        positions, values = pairs[::2] * given(f"{x}FACTOR", "1"), pairs[1::2]
    else:
        raise ValueError(f"data of the form {form[:30]} are not supported")
    name, x_name = header.get(f"{y}UNITS") or "y", header.get(f"{x}UNITS") or "x"
    values = values * given(f"{y}FACTOR", "1")
    return Spectrum(name, values, x_name, positions, header.get("TITLE", ""))


JCAMP = spectral_format("JCAMP-DX", r"(?:\$\$.*\s+)*##\s*(?:TITLE|JCAMP[- _]?DX)\s*=", _parse)
