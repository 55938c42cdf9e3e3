"""Self-contained HTML pages, all built from the same few parts."""

import base64
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from resourcemap import __version__
from resourcemap.core.diagnostics import CODES, Caution
from resourcemap.io.results.columns import TextTable

_ASSETS = Environment(
    loader=PackageLoader("resourcemap.report", "assets"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_ASSETS.policies["json.dumps_kwargs"] = {"separators": (",", ":")}


@dataclass(frozen=True)
class Image:
    png: bytes
    description: str

    @property
    def address(self) -> str:
        return "data:image/png;base64," + base64.b64encode(self.png).decode()


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Viewer:
    """The interactive map, with the ranking that follows its choice of rose."""

    data: dict[str, Any]
    rankings: Sequence[tuple[str, TextTable]]
    """A sentence and a table for each rose."""


Block = str | TextTable | Image | Code | Viewer


@dataclass(frozen=True)
class Section:
    title: str
    parts: Sequence[Block]


def page(
    title: str, answer: Sequence[str], warnings: Sequence[Caution], sections: Sequence[Section]
) -> str:
    """The answer in plain words comes first, then the warnings, then the sections."""
    return _ASSETS.get_template("page.html").render(
        title=title,
        answer=answer,
        warnings=_worded(warnings),
        sections=[section for section in sections if section.parts],
        version=__version__,
        kind=lambda part: type(part).__name__,
    )


def _worded(warnings: Sequence[Caution]) -> dict[str, list[str]]:
    """For a reader: under a heading for each code, with no keys to change and no folders."""
    by_heading: dict[str, list[str]] = {}
    for warning in sorted(warnings, key=lambda each: list(CODES).index(each.code)):
        text = re.sub(r"^(?:/|[A-Z]:\\)[^:,]*[/\\]", "", warning.finding)
        by_heading.setdefault(CODES[warning.code], []).append(sentence(text))
    return by_heading


def sentence(remark: str) -> str:
    """A remark with a capital, unless it starts with a name that a capital would change."""
    first = remark.split(" ", 1)[0]
    return remark[0].upper() + remark[1:] if first.isalpha() else remark
