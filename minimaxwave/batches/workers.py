"""Running tasks through joblib, whatever backend the user has configured."""

from collections.abc import Iterable
from typing import Any


def in_order(tasks: Iterable[Any], n_jobs: int | None) -> Iterable[Any]:
    """The results of delayed calls, as they finish if the backend can do that."""
    import joblib

    backend, _ = joblib.parallel.get_active_backend()
    can_stream = getattr(backend, "supports_return_generator", False)
    return joblib.Parallel(n_jobs, return_as="generator" if can_stream else "list")(tasks)
