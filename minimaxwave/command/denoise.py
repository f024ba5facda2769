"""What `minimaxwave denoise` does with a file, and what it says of it."""

import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import numpy as np

from ..data import SHORTEST
from ..io import Contents, Options, Part, read, recognise
from ..io.errors import decoding, listed
from ..io.streams import STANDARD, check_targets, read_input, write_outputs
from ..result import Fit
from ..result.summary import as_text
from .fitting import (
    Request,
    derivative_notice,
    fits_and_results,
    signal_shape,
)
from .messages import InFlags, say
from .outputs import check_picture_name, picture_bytes, plan_outputs

_STRETCH = re.compile(r"([-+.\d][-+.\deE]*)?:([-+.\d][-+.\deE]*)?")
_MOST_SUMMARIES = 3
_SMOOTHER = 2  # times, across the rows than down the columns
_FEWEST_COLUMNS = 4  # which give two second differences in a row
_UNRELATED = 0.5  # one less the correlation of neighbours, above which noise outweighs signal


def denoise_file(file: str, output: str, plot: str | None, request: Request) -> None:
    _check(file, output, plot, request)
    raw = read_input(file)
    options = replace(
        request.options,
        suffix=Path(file).suffix.lower(),
        finds_errors=request.arguments["sigma"] is None,
        finds_positions=request.arguments["boundary"] != "periodic",
    )
    contents = read(raw, options)
    contents = replace(contents, parts=_with_blanks(contents.parts, options))
    is_piped = file == STANDARD and output == STANDARD and not sys.stdout.isatty()
    if output == STANDARD and not (contents.table or is_piped):
        raise ValueError("A sound, an image or an array needs a file to go to. Name one with -o.")
    notices = contents.source.notices
    notices += map(derivative_notice, contents.parts if options.derivative else ())
    renders = plan_outputs(recognise(raw), contents, output, request.kinds)
    for source in (file, options.blank):
        check_targets(source, plot, *renders)

    fits, results = fits_and_results(contents, request)
    outputs = {name: render(results) for name, render in renders.items()}
    if plot:
        outputs[plot] = _picture(contents.parts[0], fits[0], file, plot)
    write_outputs(outputs)
    warned = [f"{warning}\n" for warning in _layout_warnings(contents, options)]
    summaries = _summaries(contents.parts, fits)
    say("\n".join([*warned, *dict.fromkeys(notices), *summaries]).lstrip())


def _check(file: str, output: str, plot: str | None, request: Request) -> None:
    if file == STANDARD and (sys.stdin is None or sys.stdin.isatty()):
        raise ValueError("Name a FILE to denoise, or pipe one in.")
    if output == STANDARD and sys.stdout is None:
        raise ValueError("There is no standard output to write to. Name a file with -o.")
    if request.options.error and request.arguments["sigma"] is not None:
        raise ValueError("--error and --sigma both give the noise level. Pass only one.")
    if request.band and request.arguments["method"] != "mixture":
        raise ValueError("Only the mixture has a band. Leave out --band, or --method.")
    if plot:
        check_picture_name(plot)
    check_targets(file, output, plot)


def _with_blanks(parts: list[Part], options: Options) -> list[Part]:
    if not options.blank or _STRETCH.fullmatch(options.blank):
        return [
            replace(part, blank=options.blank and _stretch(part, options.blank)) for part in parts
        ]
    raw = read_input(options.blank)
    alike = replace(options, suffix=Path(options.blank).suffix.lower(), repeats=False, pool=False)
    with decoding("The blank cannot be read"):
        try:
            found = read(raw, replace(alike, error=(), finds_errors=False))
        except ValueError:  # it need not have the input's names or layout
            found = read(raw, Options(alike.suffix, missing=alike.missing, finds_errors=False))
    return [replace(part, blank=_laid_out(found.parts, part)) for part in parts]


def _stretch(part: Part, text: str) -> slice:
    """The samples from FROM to TO: positions, seconds after the first date, or a slice's ends."""
    ends = [
        float(end or limit) for end, limit in zip(text.split(":"), ("-inf", "inf"), strict=True)
    ]
    x = (
        part.positions.values
        if part.positions
        else np.arange(max(signal_shape(part), default=0)) + 0.5
    )
    x = (x - x.min()) / np.timedelta64(1, "s") if x.dtype.kind == "M" else x
    inside = np.flatnonzero((x >= min(ends)) & (x <= max(ends)))
    if not len(inside) or np.ptp(inside) >= len(inside):
        raise ValueError(
            f"--blank {text} is not one stretch of the data, which run from "
            f"{np.floor(x.min()):g} to {np.ceil(x.max()):g} in "
            f"{repr(part.positions.name) if part.positions else 'samples'}."
        )
    return slice(int(inside[0]), int(inside[-1]) + 1)


def _laid_out(blanks: list[Part], part: Part) -> Any:
    """An array stays as it is. A table's columns go to the signals of their names, or to all."""
    if blanks[0].axes != (0,) or blanks[0].values.ndim != 2 or not blanks[0].names:
        return blanks[0].values
    length, names = min(len(each.values) for each in blanks), part.names or []
    curves = [pair for b in blanks for pair in zip(b.names or [], b.values[:length].T, strict=True)]
    if len(set(names)) > 1 and (named := dict(curves)).keys() >= set(names):
        return np.column_stack([named[name] for name in names])
    shared = np.array([c for name, c in curves if {name} == set(names)] or [c for _, c in curves])
    return shared.T if part.values.ndim == 2 and part.axes in ((0,), (-2,)) else shared


def _picture(part: Part, fit: Fit, file: str, name: str) -> bytes:
    title = "" if file == STANDARD else click.format_filename(Path(file).name)
    x_label, x = part.positions[:2] if part.positions else (None, None)
    return picture_bytes(
        fit, name, title=title, names=part.names, x=x, x_label=x_label, guesses_colour=False
    )


def _summaries(parts: list[Part], fits: list[Fit]) -> list[str]:
    lines = []
    for part, each in zip(parts[:_MOST_SUMMARIES], fits, strict=False):
        names = ", ".join(list(dict.fromkeys(part.names or ["a series"]))[:8])
        lines += ["", *[f"For {names}:"] * (len(fits) > 1), as_text(each, InFlags(part.locate))]
    if len(fits) > _MOST_SUMMARIES:
        lines += ["", f"{len(fits) - _MOST_SUMMARIES} more summaries are not shown."]
    return lines


@np.errstate(all="ignore")
def _layout_warnings(contents: Contents, options: Options) -> list[str]:
    """A net under the guesses: values which suggest that a table was misread."""
    if contents.table and not options.rows and any(map(_runs_across, contents.parts)):
        return [
            "Check the layout: the values are more continuous across the rows than down the "
            "columns, along which they were denoised. If one trace is wrapped over the lines, "
            "pass --wrapped."
            + " If each row is a signal, pass --rows."
            * (len(contents.table.columns) >= SHORTEST)
        ]
    is_checked = contents.table and not options.pool  # which is meant for curves of mostly noise
    noisy = [name for part in contents.parts if is_checked for name in _mostly_noise(part)]
    return [
        f"Check the layout: most of the variation in {listed(list(dict.fromkeys(noisy)))} "
        "looks like noise. That is right for a weak signal, and wrong if the column is no "
        "measurement, or if its rows are out of order or mix several signals."
    ] * bool(noisy)


def _mostly_noise(part: Part) -> list[str]:
    """The signals that fail von Neumann's test: neighbours differ nearly as much as any two."""
    values = np.ma.masked_invalid(part.values.reshape(len(part.values), -1))
    values = values.mean(axis=1, keepdims=True) if part.repeats else values
    is_noise = (values[1:] - values[:-1]).var(axis=0) / 2 > _UNRELATED * values.var(axis=0)
    return [
        name for name, flag in zip(part.names or [], is_noise.filled(False), strict=True) if flag
    ]


def _runs_across(part: Part) -> bool:
    """Related spectra are alike across the row but no smoother, so this compares their bends."""
    if len(set(part.names or [])) != part.values[0].size or part.values[0].size < _FEWEST_COLUMNS:
        return False
    bends = (np.abs(np.diff(part.values, 2, axis)) for axis in (0, 1))
    down, across = (each[np.isfinite(each)] for each in bends)
    return bool(down.size and across.size and np.median(down) > _SMOOTHER * np.median(across))
