"""The report of `validate`."""

import numpy as np
import pandas as pd

from resourcemap.io.results.columns import TextTable, text_table
from resourcemap.report.pages.page import Block, Code, Folded, Image, Section, page
from resourcemap.report.pages.stations import COLUMNS, MEANING, in_words, stations_verdict
from resourcemap.report.results import Validation

_MOST_ROWS_SHOWN = 40


# For each table: its title, and what it shows.
TABLES = {
    "mapped": ("The map against stations", MEANING),
    "mapped_sectors": ("By direction", "The same, by the direction at the rose."),
    "hindcast": (
        "Against the hindcast",
        "The map from the hindcast's own rose, less the hindcast's direct mean, over open water.",
    ),
    "left_out": (
        "One direction left out",
        (
            "Each sector's pattern of speed from its neighbours alone. They are twice as far apart"
            " as in use, so this overstates the error."
        ),
    ),
    "scaling": (
        "Linear scaling",
        "How far the pattern of a run or event departs from its sector's mean, over the whole map.",
    ),
    "scaling_events": (
        "Linear scaling, by event",
        (
            "Each event's mean field over that of all. Were scaling linear, its two factors would"
            " be equal."
        ),
    ),
    "stations": (
        "The model against stations",
        "The model less the record, at the times that they share.",
    ),
}


def validation_answer(result: Validation) -> list[str]:
    tables = result.rows
    sentences = [_verdict(result), *map(in_words, tables.get("mapped", ()))]
    scaling_used = result.templates.scaling
    power = [row for row in tables.get("hindcast", ()) if row["quantity"] == "power_density"]
    for row in sorted(power, key=lambda row: row["scaling"] != scaling_used):
        whose = ", which this scenario uses" if row["scaling"] == scaling_used else " instead"
        sentences.append(
            f"With {row['scaling']} scaling{whose}, power density is within {row['worst']:.1f} %"
            f" of the hindcast, with a bias of {row['bias']:+.1f} %."
        )
    for row in tables.get("stations", ()):
        sentences.append(
            f"At {row['station']}, the model's speed has a bias of {row['speed_bias']:+.2f} m/s and"
            f" an RMS error of {row['rms_error']:.2f} m/s."
        )
    errors = {row["method"]: row["rms"] for row in tables["left_out"] if row["sector"] == "all"}
    if errors:
        used = "turned" if result.templates.turning and "turned" in errors else "blended"
        sentences.append(
            f"A direction that is left out is {used} from its neighbours to"
            f" {errors.pop(used):.1f} % RMS in speed."
        )
        sentences += [
            f"Were it {method}, that would be {rms:.1f} %." for method, rms in errors.items()
        ]
    if scaling := tables.get("scaling"):
        sentences.append(
            "From one event to another, a sector's pattern moves by"
            f" {np.mean([row['rms'] for row in scaling]):.1f} % RMS."
        )
    return sentences


def _verdict(result: Validation) -> str:
    if mapped := result.rows.get("mapped"):
        return stations_verdict(mapped)
    if stations := result.rows.get("stations"):
        worst = max(abs(row["speed_bias"]) for row in stations)
        return (
            f"The model's own mean speed is within {worst:.2f} m/s of the stations', but the map"
            " was not tested."
        )
    if not any(result.rows.values()):
        return "These runs allow no test. Give a hindcast, a station's record, or more runs."
    return (
        "The map has not been tested against measurements. These checks show only how well the"
        " method follows its own model."
    )


def shown(result: Validation, key: str, most: int | None = None) -> TextTable:
    keys = ("station", "sector", "shared_days", *COLUMNS) if key.startswith("mapped") else None
    return text_table(pd.DataFrame(result.rows[key][:most]), keys)


def validation_page(result: Validation, figures: dict[str, bytes]) -> str:
    sections = []
    for key, (title, meaning) in TABLES.items():
        rows = result.rows.get(key, [])
        parts: list[Block] = [meaning, shown(result, key, _MOST_ROWS_SHOWN)] if rows else []
        parts += [f"{key}.csv has all {len(rows)} rows."] * (len(rows) > _MOST_ROWS_SHOWN)
        own = (png for name, png in figures.items() if name.rstrip("_0123456789") == key)
        sections.append(Section(title, parts + [Image(png, title) for png in own]))
    for key, title in (("directions", "The direction filter"), ("profiles", "Shear profiles")):
        sections.append(Section(title, [Image(figures[key], title)] if key in figures else []))
    sections.append(Section("The scenario", [Folded("As TOML", [Code(result.source.toml)])]))
    title = f"{result.source.name}: validation"
    return page(title, validation_answer(result), result.warnings, sections)
