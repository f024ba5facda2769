"""Running tasks through joblib, whatever backend the user has configured."""

import itertools
import sys
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, TypeVar

from .._checks import whole_number
from .._threads import one_blas_thread

T = TypeVar("T")


def worker_count(n_jobs: object) -> int:
    """As in scikit-learn: None is one unless joblib is configured otherwise, and -1 is all."""
    if n_jobs is not None and (n_jobs := whole_number("n_jobs", n_jobs)) == 0:
        raise ValueError("n_jobs cannot be 0. Give a number of workers, or -1 for every core.")
    if n_jobs == 1 or (n_jobs is None and "joblib" not in sys.modules):
        return 1
    import joblib

    return joblib.effective_n_jobs(n_jobs)


def mapped(
    work: Callable[..., T], calls: Iterable[Any], workers: int | None, on_one_thread: bool = True
) -> Iterable[T]:
    """The results of the work on each tuple of arguments, in order, as they come if they can."""
    if on_one_thread:
        work = partial(_on_one_thread, work)
    if workers == 1:
        return itertools.starmap(work, calls)
    import joblib

    backend, _ = joblib.parallel.get_active_backend()
    returns = "generator" if getattr(backend, "supports_return_generator", False) else "list"
    tasks = itertools.starmap(joblib.delayed(work), calls)
    return joblib.Parallel(workers, return_as=returns, max_nbytes=None)(tasks)


def _on_one_thread(work: Callable[..., T], *arguments: Any) -> T:
    """BLAS threads would change the order of sums, and so the last digits."""
    with one_blas_thread():
        return work(*arguments)
