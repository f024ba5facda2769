"""The losses of smashr and EbayesThresh on the benchmark's own noisy copies.

Debian has neither package, so the manuscript reads their losses from apart.csv. To write that file
again, with an Rscript on the PATH that has both, run `python -m support.apart` in paper/.
"""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from validation.benchmark import real_noise, suites

STORED = Path(__file__).with_suffix(".csv")
NOISES = ("ramp", "shot", "rough", "uneven", "counts 3", "counts 200", "drift", "filtered")
# For each column, the function of apart.R that it calls.
_ON_STANDARD = {
    "smashr": "smash_white",
    "EbayesThresh, Haar": "ebayes_haar",
    "EbayesThresh, sym8": "ebayes_sym8",
}


def standard_cases() -> Iterator[tuple[str, str, Any]]:
    return ((case.kind, case.name, case) for case in suites.standard_suite())


def noise_cases() -> Iterator[tuple[str, str, Any]]:
    for kind in NOISES:
        for name, case in zip(suites.SIX_CURVES, real_noise.cases(kind), strict=True):
            yield kind, name, case


def versions() -> str:
    return STORED.read_text(encoding="utf-8").splitlines()[0].removeprefix("# ")


def beside(ours: pd.DataFrame) -> pd.DataFrame:
    """The stored losses on the copies in `ours`. The column "raw" shows that they are the same."""
    stored = pd.read_csv(STORED, comment="#", index_col=[0, 1, 2]).loc[ours.index]
    if not np.allclose(stored["raw"], ours["raw"], rtol=1e-4):
        raise ValueError(f"The benchmark's data are no longer those of {STORED}. Write it again.")
    return stored.drop(columns="raw").dropna(axis=1)


def _rscript(*arguments: str) -> str:
    command = ["Rscript", str(STORED.with_suffix(".R")), *arguments]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def _estimates(function: str, noisy: Any) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rows.txt"
        np.savetxt(path, noisy)
        _rscript(function, str(path))
        return np.loadtxt(path)


def main() -> None:
    work = [(*each, _ON_STANDARD) for each in standard_cases()]
    for kind, name, case in noise_cases():
        function = "smash.poiss" if kind in real_noise.COUNTS else "smash.gaus"
        work.append((kind, name, case, {"smashr": function}))
    losses = {}
    for group, name, case, functions in work:
        found = {"raw": case.noisy} | {k: _estimates(f, case.noisy) for k, f in functions.items()}
        for copy in range(len(case.noisy)):
            losses[group, name, copy] = {k: case.risk(rows[copy]) for k, rows in found.items()}
    frame = pd.DataFrame(losses).T.rename_axis(["group", "case", "copy"])
    text = frame.to_csv(float_format="%.5g", lineterminator="\n")
    STORED.write_text(f"# {_rscript()}\n{text}", encoding="utf-8")


if __name__ == "__main__":
    main()
