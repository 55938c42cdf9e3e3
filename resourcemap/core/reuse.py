"""Work that is done once for the same arguments, so that a sweep redoes only what changed."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, is_dataclass, replace
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from resourcemap.core.diagnostics import InputError, Remarks, listening

P = ParamSpec("P")
T = TypeVar("T")


@dataclass
class _Store:
    made: dict[Hashable, tuple[Any, Remarks, object]] = field(default_factory=dict)
    room: int = 64 << 20
    """Bytes left for results that have `nbytes`. Past that they are made afresh each time."""


_store: ContextVar[_Store | None] = ContextVar("store", default=None)


@contextmanager
def reusing(forget: bool = False) -> Iterator[None]:
    """Within this block, `reused` functions keep their results.

    An inner block adds to the outer one's, unless it is to `forget` its own at its end.
    """
    store = _store.get() or _Store()
    token = _store.set(replace(store, made=dict(store.made)) if forget else store)
    try:
        yield
    finally:
        _store.reset(token)


def reused(function: Callable[P, T]) -> Callable[P, T]:
    """Its result or its error is kept by its arguments. Its remarks are said again at each use."""

    @wraps(function)
    def once(*arguments: P.args, **options: P.kwargs) -> T:
        if (store := _store.get()) is None:
            return function(*arguments, **options)
        key = function, _key(arguments), _key(options)
        if (kept := store.made.get(key)) is None:
            result: Any
            with listening() as remarks:
                try:
                    result = function(*arguments, **options)
                except InputError as error:
                    result = error
            kept = result, remarks, (arguments, options)  # held, lest their ids be used again
            if (size := getattr(result, "nbytes", 0)) <= store.room:
                store.made[key], store.room = kept, store.room - size
        kept[1].repeat()
        if isinstance(kept[0], InputError):
            raise InputError(str(kept[0]))
        return kept[0]

    return once


def _key(value: Any) -> Hashable:
    """Settings count by their content, and data, such as an array, by its identity."""
    if isinstance(value, list | tuple):
        return tuple(map(_key, value))
    if isinstance(value, dict):
        return tuple((name, _key(each)) for name, each in value.items())
    try:
        hash(value)
    except TypeError:
        is_settings = is_dataclass(value) or hasattr(value, "model_fields_set")
        return id(type(value)), _key(vars(value)) if is_settings else id(value)
    return value
