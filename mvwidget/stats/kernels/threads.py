"""Keeping SciPy's small factorizations on one thread.

NumPy and SciPy each bring a BLAS with threads of its own, and those stay busy for a while after a call. Where the two
take turns, SciPy's idle threads can make NumPy's large products take twice as long.
"""

from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

#: A smaller matrix is factorized on one thread anyway, and more quickly than the threads could be limited.
_LEAST_THREADED_SIZE = 32


@cache
def _libraries() -> Any:
    """Return the BLAS libraries that are loaded. Finding them takes some milliseconds."""
    return ThreadpoolController().select(user_api="blas")


def one_thread(size: int | None = None) -> AbstractContextManager[Any]:
    """Return a context in which BLAS has one thread. With the `size` of a small matrix, it does nothing."""
    if size is not None and size < _LEAST_THREADED_SIZE:
        return nullcontext()
    limit: AbstractContextManager[Any] = _libraries().limit(limits=1)
    return limit
