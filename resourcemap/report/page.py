"""Self-contained HTML pages, all built from the same few parts."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from resourcemap import __version__
from resourcemap.report.columns import Shown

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
    rankings: Sequence[tuple[str, Shown]]
    """A sentence and a table for each rose."""


Part = str | Shown | Image | Code | Viewer


@dataclass(frozen=True)
class Section:
    title: str
    parts: Sequence[Part]


def page(
    title: str, answer: Sequence[str], warnings: Sequence[str], sections: Sequence[Section]
) -> str:
    """The answer in plain words comes first, then the warnings, then the sections."""
    return _ASSETS.get_template("page.html").render(
        title=title,
        answer=answer,
        warnings=[sentence(text) for text in warnings],
        sections=[section for section in sections if section.parts],
        version=__version__,
        kind=lambda part: type(part).__name__,
    )


def sentence(remark: str) -> str:
    """A remark with a capital, unless it starts with a name that a capital would change."""
    first = remark.split(" ", 1)[0]
    return remark[0].upper() + remark[1:] if first.isalpha() else remark
