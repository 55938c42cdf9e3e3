"""Work that the cases of a sweep share."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from resourcemap.errors import InputError, Remarks, caveat, listening, note

T = TypeVar("T")


class Memo:
    def __init__(self) -> None:
        self._made: dict[Hashable, tuple[Any, Remarks]] = {}
        self._room = 64 << 20

    def bulky(self, key: Hashable, make: Callable[[], T]) -> T:
        """As `once`, for a result with `nbytes`, which is kept only while there is room."""
        fresh = key not in self._made
        result = self.once(key, make)
        if fresh and (size := getattr(result, "nbytes", 0)) > self._room:
            del self._made[key]
        elif fresh:
            self._room -= size
        return result

    def once(self, key: Hashable, make: Callable[[], T]) -> T:
        """The result of `make`, or its error. Its warnings and notes are said again at each use."""
        if key not in self._made:
            with listening() as remarks:
                try:
                    self._made[key] = make(), remarks
                except InputError as error:
                    self._made[key] = error, remarks
        result, remarks = self._made[key]
        if isinstance(result, InputError):
            raise InputError(str(result))
        for message in remarks.warnings:
            caveat(message)
        for message in remarks.notes:
            note(message)
        return result

    @contextmanager
    def forgetting(self) -> Iterator[None]:
        """Let go afterwards of whatever is made inside."""
        before = dict(self._made), self._room
        try:
            yield
        finally:
            self._made, self._room = before
