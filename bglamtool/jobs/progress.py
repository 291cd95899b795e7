"""The progress bar."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_STEPS = 1000


@contextmanager
def progress_bar(is_wanted: bool) -> Iterator[Callable[[float, str], None]]:
    """A function of the fraction done and a label. It draws only on a terminal."""
    if not (is_wanted and sys.stderr.isatty()):
        yield lambda fraction, label: None
        return
    from tqdm import tqdm

    # Its thread would not be safe to fork beside.
    tqdm.monitor_interval = 0
    layout = "{percentage:3.0f}%|{bar}| {elapsed}<{remaining} {desc:<18}"
    with tqdm(total=_STEPS, leave=False, bar_format=layout, miniters=0) as bar:

        def show(fraction: float, label: str) -> None:
            bar.set_description_str(label, refresh=False)
            bar.update(round(fraction * _STEPS) - bar.n)

        yield show
