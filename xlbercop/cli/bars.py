"""Progress bars on standard error."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from xlbercop.progress import Progress


@contextmanager
def progress_bars() -> Iterator[Progress]:
    """Show a bar for each task that takes a while, on a terminal only."""
    from tqdm import tqdm

    bars: dict[str, Any] = {}

    def report(task: str, done: int, total: int) -> None:
        if task not in bars:
            look = "{desc}: {percentage:3.0f}% |{bar}| {elapsed}, {remaining} left"
            bars[task] = tqdm(
                desc=task, total=total, leave=False, delay=0.5, disable=None, bar_format=look
            )
        bars[task].update(done - bars[task].n)
        if done >= total:
            bars.pop(task).close()

    try:
        yield report
    finally:
        for bar in bars.values():
            bar.close()
