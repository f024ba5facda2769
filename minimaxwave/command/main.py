"""The `minimaxwave` command."""

import contextlib
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import click
import numpy as np
import pywt

from .. import __version__
from ..api import fit, fit_signals
from ..bases.wavelets import BOUNDARIES
from ..batches.progress import progress_bar
from ..data import Signals
from ..methods import METHODS
from ..result import Fit
from ..simulation import CURVES, PAPER_METHODS, simulate_risk
from . import jobs as commands
from . import streams
from .formats import images
from .formats.tables import Column, Dialect, csv_bytes


class _Mistake(click.ClickException):
    exit_code = 2


@contextlib.contextmanager
def _plain_messages() -> Iterator[None]:
    """Turns a user's mistake into one message, and warnings into notices."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            warnings.filterwarnings("ignore", "Glyph")
            yield
    except BrokenPipeError:
        # Python would complain at exit if it could not flush.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        raise _Mistake(f"{where}{error.strerror or error}.") from None
    except (ValueError, TypeError, ImportError, MemoryError) as error:
        message = str(error) or "Out of memory. Denoise the data in smaller pieces."
        raise _Mistake(_in_flags(message)) from None
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        _say(message)


def _in_flags(message: str) -> str:
    """The library's advice, such as axis=(0, 1), as the command spells it."""

    def as_flag(match: re.Match[str]) -> str:
        return " ".join(f"--{match[1]} {value}" for value in re.findall(r"\w+", match[2]))

    message = message.replace(" and pass nan_policy='omit'", "")
    return re.sub(r"\b(axis|boundary|levels)=(\([\d, ]+\)|'\w+'|\d+)", as_flag, message)


def _say(text: str) -> None:
    click.echo(text, err=True)


def _number_or_word(context: click.Context, option: click.Parameter, text: str | None) -> Any:
    try:
        return None if text is None else float(text)
    except ValueError:
        return text


def _transform_options(command: Callable[..., None]) -> Callable[..., None]:
    options = (
        click.option("--wavelet", multiple=True, help="An orthogonal wavelet, such as sym8."),
        click.option("--levels", type=int, help="How many levels are shrunk."),
        click.option("--boundary", type=click.Choice(BOUNDARIES), default="interval"),
        click.option("--shifts", callback=_number_or_word, help="How many to average, or 'all'."),
    )
    for option in options[::-1]:
        command = option(command)
    return command


def _picture(result: Fit, name: str, **options: Any) -> bytes:
    from ..result.plots import plot_fit

    return commands.picture_bytes(plot_fit(result, **options), name)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(__version__, prog_name="minimaxwave")
def main() -> None:
    """Remove noise from signals and images by wavelet shrinkage."""


@main.command()
@click.option("--plot", default="minimaxwave-demo.png", metavar="PICTURE", help="Where to draw.")
@_plain_messages()
def demo(plot: str) -> None:
    """Denoise a real ECG with noise added, print the summary and save a picture."""
    commands.check_picture_name(plot)
    streams.check_targets(None, plot)
    ecg, sigma = pywt.data.ecg(), 10.0
    noisy = ecg + sigma * np.random.default_rng(0).standard_normal(len(ecg))
    result = fit(noisy, sigma=sigma)
    title = f"PyWavelets' ECG, with noise of {sigma:g} added"
    streams.write_outputs({plot: _picture(result, plot, names=["amplitude"], title=title)})
    before, after = (np.mean((values - ecg) ** 2) for values in (noisy, result.estimate))
    click.echo(
        f"{title}.\n\n{result.summary()}\n\n"
        f"Mean squared error against the recording: {before:.1f} before, {after:.1f} after.\n"
        f"Saved the picture as {plot}."
    )


@main.command()
@click.argument("file", default=streams.STANDARD)
@click.option("-o", "--output", default=streams.STANDARD, metavar="OUT", help="Where to write.")
@click.option("--column", multiple=True, metavar="NAME", help="A signal's name or number.")
@click.option("--plot", metavar="PICTURE", help="Draw the data, estimate and residual.")
@click.option("--method", type=click.Choice(METHODS), default="mixture", metavar="NAME",
              help=f"One of {', '.join(METHODS)}.")  # fmt: skip
@click.option("--sigma", callback=_number_or_word, help="The noise level, 'mad' or 'level'.")
@_transform_options
@click.option("--axis", type=int, multiple=True, help="For arrays: an axis of the signal.")
@click.option("--encoding", help="The code page of a text file, such as cp1251.")
@click.option("--delimiter", help="What separates cells: a character, 'tab' or 'space'.")
@click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark.")
@click.option("--skip", type=click.IntRange(0), default=0, help="Lines to ignore at the top.")
@click.option("--header/--no-header", default=None, help="Whether the first line has names.")
@click.option("--sheet", help="The sheet of a workbook.")
@_plain_messages()
def denoise(
    file: str,
    output: str,
    column: tuple[str, ...],
    plot: str | None,
    method: str,
    sigma: float | str | None,
    wavelet: tuple[str, ...],
    levels: int | None,
    boundary: str,
    shifts: float | str | None,
    axis: tuple[int, ...],
    **dialect: Any,
) -> None:
    """Denoise a table (text or .xlsx), an image (PNG or TIFF) or a .npy array.

    FILE and OUT may be - for standard input and output. A table comes out as CSV, with a
    column NAME_denoised for each signal. The summary goes to standard error.
    """
    if file == streams.STANDARD and sys.stdin.isatty():
        raise ValueError("Name a FILE to denoise, or pipe one in.")
    if plot:
        commands.check_picture_name(plot)
    streams.check_targets(file, output, plot)
    raw = streams.read_input(file)

    def fitter(signals: Signals) -> Fit:
        with progress_bar("signal", shown=signals.count > 1) as progress:
            options = wavelet or None, levels, boundary, shifts
            return fit_signals(signals, method, sigma, *options, progress)

    if kind := images.image_format(raw):
        if column:
            raise ValueError("--column is for tables. For an image or array, use --axis.")
        if output == streams.STANDARD and (file != streams.STANDARD or sys.stdout.isatty()):
            raise ValueError("An image or array needs a file to go to. Name one with -o.")
        outcome = commands.denoise_image(raw, kind, output, fitter, axis)
    elif axis:
        raise ValueError("--axis is for images and arrays. For a table, use --column.")
    else:
        outcome = commands.denoise_table(raw, output, fitter, Dialect(**dialect), column)

    outputs = {output: outcome.content}
    if plot:
        title = "" if file == streams.STANDARD else click.format_filename(Path(file).name)
        outputs[plot] = _picture(outcome.fit, plot, title=title, **outcome.plot_options)
    streams.write_outputs(outputs)
    _say("\n".join([*outcome.notices, "", outcome.fit.summary()]).lstrip())


@main.command()
@click.option("--method", type=click.Choice(METHODS), multiple=True, default=PAPER_METHODS,
              metavar="NAME", help="A method to compare.")  # fmt: skip
@click.option("--curve", type=click.Choice(CURVES, case_sensitive=False), multiple=True,
              default=CURVES, metavar="NAME", help="A test curve.")  # fmt: skip
@click.option("--size", type=int, multiple=True, default=[1024], help="A number of samples.")
@click.option("--snr", type=float, multiple=True, default=[3.0], help="sd(curve) / sigma.")
@click.option("--runs", type=int, default=100, help="Noisy copies of each curve.")
@click.option("--seed", type=int, default=0)
@click.option("--jobs", type=int, default=1, help="Worker processes; -1 uses every core.")
@click.option("--sigma", type=click.Choice(["known", "estimated", "mad"]), default="known")
@_transform_options
@click.option("-o", "--output", default=streams.STANDARD, metavar="OUT", help="Where to write.")
@_plain_messages()
def simulate(
    method: tuple[str, ...],
    curve: tuple[str, ...],
    size: tuple[int, ...],
    snr: tuple[float, ...],
    jobs: int,
    sigma: str,
    wavelet: tuple[str, ...],
    output: str,
    **options: Any,
) -> None:
    """Estimate risks by Monte Carlo, and write them as CSV. Repeat an option for more cases."""
    streams.check_targets(None, output)
    options.update(
        sigma={"known": 1.0, "estimated": None}.get(sigma, sigma), wavelet=wavelet or None
    )
    table = simulate_risk(method, curve, size, snr, n_jobs=jobs, **options)
    columns = [Column(name, list(map(str, table[name])), False) for name in table]
    streams.write_outputs({output: csv_bytes(columns)})
