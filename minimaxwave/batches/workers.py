"""Running tasks through joblib, whatever backend the user has configured."""

import contextlib
import sys
import threading
from collections.abc import Iterable
from functools import cache
from typing import Any

from .._checks import whole_number


def worker_count(n_jobs: object) -> int:
    """As in scikit-learn: None is one unless joblib is configured otherwise, and -1 is all."""
    if n_jobs is not None and (n_jobs := whole_number("n_jobs", n_jobs)) == 0:
        raise ValueError("n_jobs cannot be 0. Give a number of workers, or -1 for every core.")
    if n_jobs == 1 or (n_jobs is None and "joblib" not in sys.modules):
        return 1
    import joblib

    return joblib.effective_n_jobs(n_jobs)


def in_order(tasks: Iterable[Any], n_jobs: int | None) -> Iterable[Any]:
    """The results of delayed calls, as they finish if the backend can do that."""
    import joblib

    backend, _ = joblib.parallel.get_active_backend()
    can_stream = getattr(backend, "supports_return_generator", False)
    returns = "generator" if can_stream else "list"
    return joblib.Parallel(n_jobs, return_as=returns, max_nbytes=None)(tasks)


def one_thread(is_wanted: bool = True) -> contextlib.AbstractContextManager[Any]:
    """BLAS threads would change the order of sums, and so the last digits."""
    # The limit is the whole process's, so threads that set and restored it would race.
    if not is_wanted or threading.current_thread() is not threading.main_thread():
        return contextlib.nullcontext()
    return _thread_pools().limit(limits=1, user_api="blas")


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
