"""Keeping files open from one block to the next, since opening costs more than reading one."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_MOST_HELD = 4
_held: ContextVar[dict[Hashable, Callable[[], None]] | None] = ContextVar("held", default=None)


@contextmanager
def holding() -> Iterator[None]:
    """The latest files that this thread reads stay open until the block ends."""
    held: dict[Hashable, Callable[[], None]] = {}
    token = _held.set(held)
    try:
        yield
    finally:
        _held.reset(token)
        for release in held.values():
            release()


def let_go(file: Hashable, release: Callable[[], None]) -> None:
    """A reader has done with `file` for now: `release` it, at once or later."""
    held = _held.get()
    if held is None or file in held:
        release()
        return
    held[file] = release
    if len(held) > _MOST_HELD:
        held.pop(next(iter(held)))()
