"""A progress bar on standard error."""

import contextlib
import sys
from collections.abc import Callable, Iterator

_QUIET_SECONDS = 0.5


@contextlib.contextmanager
def progress_bar(unit: str, shown: bool = True) -> Iterator[Callable[[int, int], None]]:
    """Yields a function of (done, total). Quick jobs show nothing, and logs few lines."""
    if not shown or sys.stderr is None:  # as under pythonw
        yield lambda done, total: None
        return
    from tqdm import tqdm

    interval = 0.1 if sys.stderr.isatty() else 5.0
    with tqdm(unit=unit, delay=_QUIET_SECONDS, mininterval=interval) as bar:

        def advance(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield advance


def step_listener(advance: Callable[[int, int], None]) -> Callable[[int, int], None]:
    """The total grows when a noise model asks for another pass."""
    done = total = 0

    def listen(more_done: int, more_to_come: int) -> None:
        nonlocal done, total
        done, total = done + more_done, total + more_to_come
        advance(done, total)

    return listen
