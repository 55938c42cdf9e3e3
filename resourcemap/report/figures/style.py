"""What all figures share: their style, and their way to PNG."""

import io
import textwrap
import warnings
from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, ParamSpec

import cmocean
import matplotlib as mpl
from matplotlib.colors import Colormap
from matplotlib.figure import Figure

P = ParamSpec("P")

INK, BLUE, ORANGE, GREY = "#1d2733", "#1f6fa8", "#d9661f", "#8a949e"
STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # users' names stay text, dollar signs and all
    "text.usetex": False,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#dde2e7",
    "legend.frameon": False,
    "date.converter": "concise",
}
_COLOURS = {
    "shear_exponent": cmocean.cm.matter,
    "wake_loss": cmocean.cm.amp,
    "wake_shadow": cmocean.cm.amp,
    "lcoe": cmocean.cm.matter,
    "tdi": cmocean.cm.turbid,
    "depth": cmocean.cm.deep,
    "layout_angle": "twilight",
    "wind_speed": cmocean.cm.haline,
    "error": cmocean.cm.balance,
}


def colours(quantity: str) -> Colormap:
    return mpl.colormaps.get_cmap(_COLOURS.get(quantity, "viridis"))


def picture(draw: Callable[Concatenate[Figure, P], None]) -> Callable[Concatenate[str, P], bytes]:
    """Make a function that draws on a figure into one that takes a footnote and gives a PNG."""

    @wraps(draw)
    def made(footnote: str, /, *args: P.args, **kwargs: P.kwargs) -> bytes:
        with mpl.rc_context(STYLE), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
            figure = Figure(figsize=(7, 4), layout="constrained")
            draw(figure, *args, **kwargs)
            if footnote:
                width = int(figure.get_figwidth() * 17)
                figure.supxlabel(textwrap.fill(footnote, width), fontsize=7, color="#8a3b12")
            file = io.BytesIO()
            figure.savefig(file, format="png", dpi=110, metadata={"Description": footnote or None})
        return file.getvalue()

    return made
