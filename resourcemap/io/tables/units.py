"""Units as people and programs spell them."""

import re

_SPEEDS = (
    (r"km ?(?:/|per)? ?h(?:r|our)?(?: ?(?:\*\*|\^)?-1)?|kph|kilomet\w+ ?(?:/|per) ?hour", 1 / 3.6),
    (r"cm ?(?:/ ?s|s ?(?:\*\*|\^)?-1)", 0.01),
    (r"mph|mi/hr?|miles ?(?:/|per) ?hour", 0.44704),
    (r"kn|kts?|s?knts?|knots?|knoten|n(?:oe|œ)uds|nudos", 1852 / 3600),
    (r"ft ?/ ?s|fps|feet per second", 0.3048),
    (
        (
            r"m ?/ ?s(?:ec)?|m[ .]?s ?(?:\*\*|\^)?[-⁻][1¹]|ms|mps|m s|met(?:re|er)s? ?(?:/|per)"
            r" ?sec\w*"
        ),
        1.0,
    ),
)
_LENGTHS = {"m": 1.0, "meter": 1.0, "metre": 1.0, "km": 1000.0, "ft": 0.3048, "feet": 0.3048}

SPEED_UNITS = "m/s, kt, mph, km/h or ft/s"


def speed_factor(text: str) -> float | None:
    """What turns the speed unit named anywhere in `text` into m/s, or None if it names none."""
    text = text.lower().replace("_", " ")
    for pattern, factor in _SPEEDS:
        if re.search(rf"(?<![a-z])(?:{pattern})(?![a-z])", text):
            return factor
    return None


def length_factor(unit: str) -> float | None:
    """What turns a length unit into metres."""
    return _LENGTHS.get(unit.strip().lower().removesuffix("s"))
