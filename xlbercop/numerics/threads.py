"""Spreading NumPy work over threads, in pieces that do not depend on their number."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache, cached_property
from typing import TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

from xlbercop.errors import BercopError, quoted

Item = TypeVar("Item")
Result = TypeVar("Result")

_PREFIX = "xlbercop-worker"
_BUFFER_VALUES = 256  # rows that are at least as long as the buffer bypass it

# glibc gives freed memory back to the system at once, and pays to get it again, until it has seen
# one large block freed. This block is never touched, and makes work on many risks a fifth quicker.
np.empty(30 * 2**20, dtype=np.uint8)


def core_count() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1


def thread_count() -> int:
    setting = os.environ.get("XLBERCOP_THREADS", "")
    if not setting:
        return min(core_count(), 8)
    if not setting.isdecimal() or int(setting) < 1:
        raise BercopError(f"XLBERCOP_THREADS is {quoted(setting)}. Set it to 1 or more.")
    return int(setting)


class _OneBlasThread:
    """While anyone is inside, BLAS keeps to one thread.

    On our small matrices its threads only compete with ours, which can cost a factor of ten.
    """

    def __init__(self) -> None:
        self._lock, self._inside = threading.RLock(), 0

    @cached_property
    def _controller(self) -> ThreadpoolController:
        return ThreadpoolController().select(user_api="blas")

    def __enter__(self) -> None:
        with self._lock:
            if not self._inside:
                self._limit = self._controller.limit(limits=1)
            self._inside += 1

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                self._limit.restore_original_limits()


one_blas_thread = _OneBlasThread()


@contextmanager
def unbuffered() -> Iterator[None]:
    """Keep NumPy from copying rows into its buffer, which doubles the time of a broadcast."""
    with np.errstate():  # which restores this thread's buffer size too
        np.setbufsize(_BUFFER_VALUES)
        yield


@cache
def _pool(count: int, process: int) -> ThreadPoolExecutor:
    """One pool for each process: a forked child inherits a pool, but not its threads."""
    return ThreadPoolExecutor(count, thread_name_prefix=_PREFIX)


def in_order(work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
    """Yield `work(item)` for each item, keeping only a few results in memory."""
    count = thread_count()
    if len(items) < 2:
        yield from map(work, items)
        return
    with one_blas_thread:
        if count == 1 or threading.current_thread().name.startswith(_PREFIX):
            yield from map(work, items)
            return
        pool = _pool(count, os.getpid())
        running: deque[Future[Result]] = deque()
        for item in items:
            running.append(pool.submit(work, item))
            if len(running) > 2 * count:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()


def slices(total: int, size: int) -> list[slice]:
    size = max(size, 1)
    return [slice(start, min(start + size, total)) for start in range(0, total, size)]
