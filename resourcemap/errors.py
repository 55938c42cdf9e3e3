"""The one error for bad input, and the warnings and notes that go with a result."""

import difflib
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field


class InputError(ValueError):
    """Bad input. The message names the file, the place, the cause and the mend."""


class ResourceMapWarning(UserWarning):
    """A result was produced, but it rests on something that the user should check."""


@dataclass
class Remarks:
    """What was said while a result was made, each remark once and in order."""

    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    echo: Callable[[str], None] | None = None

    def add(self, kind: str, message: str) -> None:
        said = self.warnings if kind == "warning" else self.notes
        if message not in said:
            said.append(message)
            if self.echo:
                self.echo(f"{kind}: {message}")


_listeners: ContextVar[tuple[Remarks, ...]] = ContextVar("listeners", default=())


@contextmanager
def listening(remarks: Remarks | None = None, quiet: bool = False) -> Iterator[Remarks]:
    """Collect the warnings and notes of the enclosed code.

    Listeners nest, but nothing outside a `quiet` one hears what it collects.
    """
    remarks = remarks or Remarks(echo=(lambda message: None) if quiet else None)
    token = _listeners.set((remarks,) if quiet else (*_listeners.get(), remarks))
    try:
        yield remarks
    finally:
        _listeners.reset(token)


def warn(message: str) -> None:
    """Say that a result may mislead: to every listener, and as a Python warning."""
    listeners = _listeners.get()
    shown = any(remarks.echo or message in remarks.warnings for remarks in listeners)
    caveat(message)
    if not shown:
        warnings.warn(message, ResourceMapWarning, stacklevel=2)


def caveat(message: str) -> None:
    """List among a result's warnings something that its author declared, and so knows."""
    for remarks in _listeners.get():
        remarks.add("warning", message)


def note(message: str) -> None:
    """Say how an input was understood, where that gives no cause for doubt."""
    for remarks in _listeners.get():
        remarks.add("note", message)


def idle(key: str, reason: str) -> None:
    """Warn of a key or option that was given and changes nothing."""
    warn(f"{key} has no effect: {reason}. Leave it out.")


def progress(message: str) -> None:
    """Say what is being done, where someone is watching."""
    for remarks in _listeners.get():
        if remarks.echo:
            remarks.echo(message)


@contextmanager
def blaming(source: object) -> Iterator[None]:
    """Put the name of `source` before any `InputError` from code that has never heard of it."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(str(source)):
            raise
        raise InputError(f"{source}: {error}") from None


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The mend for an unknown word: the nearest choice, or else all of them."""
    choices = list(choices)
    nearest = difflib.get_close_matches(word, choices, 1) or difflib.get_close_matches(
        word.lower(), choices, 1
    )
    return f"Did you mean {nearest[0]}?" if nearest else f"Choose from: {some(choices, 30)}."


def some(items: Iterable[object], most: int = 5) -> str:
    """A list for a message, cut short after `most` items."""
    words = [str(item) for item in items]
    rest = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest
