"""Calling R through rpy2. Values travel as vectors; nothing is pasted into R code."""

import os
import shutil
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

INSTALL = "run `sh validation/install-r.sh`, then `pip install '.[r]'`"


@cache
def _robjects() -> Any:
    from rpy2 import robjects

    robjects.r("suppressMessages(library(wavethresh))")
    for script in ("wavethresh_calls.R", "estimators.R"):
        robjects.r["source"](str(Path(__file__).parent / "R" / script))
    return robjects


def why_r_is_unusable() -> str | None:
    if not (shutil.which("R") or os.environ.get("R_HOME")):
        return f"R is not installed: {INSTALL}."
    try:
        _robjects()
    except Exception as error:  # rpy2 fails in many ways: absent, too new for R, no wavethresh
        return f"R with wavethresh cannot be loaded through rpy2 ({str(error).strip()}): {INSTALL}."
    return None


def call(function: str, *arguments: Any, **named: Any) -> Any:
    """The numeric result of an R function, as an array."""
    robjects = _robjects()

    def convert(value: Any) -> Any:
        return robjects.FloatVector(value.tolist()) if isinstance(value, np.ndarray) else value

    keywords = {name: convert(value) for name, value in named.items()}
    return np.array(robjects.r[function](*map(convert, arguments), **keywords), dtype=float)


def versions() -> str:
    text = 'paste0("R ", getRversion(), ", wavethresh ", packageVersion("wavethresh"))'
    return str(_robjects().r(text)[0])
