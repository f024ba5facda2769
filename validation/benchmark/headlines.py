"""The README's figures, from the pages of docs/measured/. Running this module writes them."""

import textwrap

from . import pages
from .pages import table

README = pages.FOLDER.parents[1] / "README.md"
_NOISES = (
    "Growing tenfold",
    "Shot noise",
    "Counts, up to 3",
    "Autoregressive",
    "Another level at each sample",
)


def _number(cell: str) -> float:
    return float(cell.replace(",", ""))


def _prose(text: str) -> str:
    return textwrap.fill(" ".join(text.split()), 100, break_on_hyphens=False)


def _with_the_least_in_bold(header: list[str], rows: dict[str, list[str]]) -> str:
    lines = [header, ["---"] * len(header)]
    for label, cells in rows.items():
        least = min(filter(None, cells), key=_number)
        lines.append([label, *(f"**{cell}**" if cell == least else cell for cell in cells)])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def simulated() -> str:
    rivals = ["smashr", "wavethresh", "scikit-image"]
    white = table("accuracy", "Beside smashr and EbayesThresh")["Score"]
    white |= table("accuracy", "Risk")["Score"]
    rows = {"Constant": [white[name] for name in ("Default", *rivals)]}
    for kind in _NOISES:
        rows[kind] = [table("noise", "Risk")[kind][name] for name in ("No options", *rivals)]
    return _with_the_least_in_bold(["Noise", "minimaxwave", *rivals], rows)


def recorded() -> str:
    columns = ["No options", '`"correlated"`', "Best Savitzky-Golay", "Best Whittaker"]
    rows = {
        label.split(",")[0]: [row[name].split(" ± ")[0] for name in columns]
        for label, row in table("recordings", "Repeated scans").items()
    }
    return _with_the_least_in_bold(["Recording", *columns], rows)


def others() -> str:
    filtered = table("filtered", "Error")["**All eight**"]
    decibels = {name: row["Mean"] for name, row in table("patches", "Photographs").items()}
    times = [row["Over `cycle_spin`'s"] for row in table("speed", "One signal").values()]
    return _prose(f"""After simulated filters the error is {filtered["No options"]}, or
        {filtered["A blank"]} with a blank, where the best Savitzky-Golay window has
        {filtered["Best Savitzky-Golay"]}. On photographs the default has a peak SNR of
        {decibels["mixture"]} dB, like patches {decibels["patches"]}, and BM3D {decibels["BM3D"]}.
        One signal takes {min(times, key=_number)} to {max(times, key=_number)} times as long as
        scikit-image's 16 shifts.""")


def harm() -> str:
    found = table("harm", "The search")
    long, short = found["100 samples or more"], found["30 or 50 samples"]
    worst = max((row["Worst"] for row in found.values()), key=_number)
    return _prose(f"""**With no `sigma`, the result can be far worse than the raw data**, since
        signal can pass for noise. In [a random search](docs/measured/harm.md), {long["Above 2"]} of
        {long["Draws"]} curves of 100 samples or more had over double the raw data's squared error,
        and the worst had {long["Worst"]} times as much. At 30 or 50 samples it was
        {short["Above 2"]} of {short["Draws"]}, and {short["Worst"]} times. For a signal that itself
        looks like white noise there is no limit, and the search reached {worst} times. Give error
        bars, a blank or repeats whenever you can.""")


def updated() -> str:
    """The README, with each passage between its two markers written afresh."""
    text = README.read_text(encoding="utf-8")
    for passage in simulated, recorded, others, harm:
        start, end = f"<!-- headlines.{passage.__name__} -->", "<!-- end -->"
        before, rest = text.split(start)
        text = f"{before}{start}\n\n{passage()}\n\n{rest[rest.index(end) :]}"
    return text


if __name__ == "__main__":
    pages.write_whole(README, updated())
