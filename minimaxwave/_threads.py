"""Keeping BLAS to one thread."""

import threading
from contextlib import nullcontext
from functools import cache
from typing import Any


def one_blas_thread() -> Any:
    """A context. The limit is the whole process's, so other threads, which would race, set none."""
    is_main = threading.current_thread() is threading.main_thread()
    return _thread_pools().limit(limits=1, user_api="blas") if is_main else nullcontext()


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
