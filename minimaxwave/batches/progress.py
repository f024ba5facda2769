"""A progress bar on standard error."""

import contextlib
import sys
from collections.abc import Iterator

from ..methods.progress import Listener

_QUIET_SECONDS = 0.5


@contextlib.contextmanager
def progress_bar(unit: str, shown: bool, total: int = 0) -> Iterator[Listener]:
    """Yields a listener that moves the bar. Quick jobs show nothing, and logs few lines."""
    if not shown or sys.stderr is None:  # as under pythonw
        yield lambda done, to_come: None
        return
    from tqdm import tqdm

    interval = 0.1 if sys.stderr.isatty() else 5.0
    with tqdm(unit=unit, total=total, delay=_QUIET_SECONDS, mininterval=interval) as bar:

        def advance(done: int, to_come: int) -> None:
            bar.total += to_come
            bar.update(done)

        yield advance
        bar.total = bar.n  # pooling can only estimate its steps
