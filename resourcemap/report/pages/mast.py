"""The wind data report of a mast."""

from resourcemap.io.results.columns import text_table
from resourcemap.report.pages.page import (
    Block,
    Bullets,
    Code,
    Folded,
    Gallery,
    Image,
    Section,
    page,
)
from resourcemap.report.pages.wording import for_a_reader
from resourcemap.report.results import MastStudy

_CSV_ONLY = ("kind", "percent_recovered")  # so that the table of sensors fits the page


def recovery(study: MastStudy) -> tuple[float, float]:
    """Gross and net, in per cent of what all the sensors should have given."""
    sensors = study.tables["sensors"]
    return float(sensors["percent_recovered"].mean()), float(sensors["percent_good"].mean())


def mast_answer(study: MastStudy) -> list[str]:
    top, time = study.tables["heights"].iloc[0], study.record.time
    first, last = (str(each)[:10] for each in (time[0], time[-1]))
    sentences = [
        f"From {first} to {last}, the mean wind speed at {top['height']:g} m was"
        f" {top['mean_speed']:.2f} m/s.",
        f"Its power density was {top['power_density']:,.0f} W/m², in air of"
        f" {top['air_density']:.3f} kg/m³.",
    ]
    if study.correction:
        error = study.correction.held_out_error
        tested = (
            f", and it predicts a held-out month to {error:.1f} % RMS" if error is not None else ""
        )
        sentences.append(
            f"Corrected to the long term it is {study.correction.mean_speed:.2f} m/s. The"
            f" reference's correlation is {study.correction.correlation:.2f}{tested}."
        )
    if top["calendar_months"] > 1:
        sentences.append(
            f"With its {top['calendar_months']} calendar months weighted equally, the measured mean"
            f" is {top['annual_mean']:.2f} m/s."
        )
    sentences.append(
        "Of the expected records, {:.1f} % were recovered and {:.1f} % are good.".format(
            *recovery(study)
        )
    )
    if study.shear:
        over = (
            f", and {study.shear['alpha']:.3f} from records over {study.shear['threshold']:g} m/s"
            if "alpha" in study.shear
            else ""
        )
        sentences.append(
            f"The shear exponent is {study.shear['from_means']:.3f} from the means{over}."
        )
    return sentences


def _sections(study: MastStudy, figures: dict[str, bytes]) -> list[Section]:
    def parts(*names: str, about: str = "") -> list[Block]:
        images = [Image(figures[name], name.replace("_", " ")) for name in names if name in figures]
        found: list[Block] = [Gallery(images)] if images else []
        for name, table in ((n, study.tables[n]) for n in names if len(study.tables.get(n, ()))):
            shown = text_table(table, [key for key in table if key not in _CSV_ONLY])
            found.append(
                Folded(f"The table: {name.replace('_', ' ')}", [shown]) if images else shown
            )
        return [about, *found] if found and about else found

    height = study.levels[0].height
    record = "long_term" if study.correction else f"{height:g}m"
    keys = [f'files = ["series_{record}.csv"]', f"height = {height:g}"]
    keys += ['alpha = "alpha.csv"'] if "alpha" in study.tables else []
    tests = "\n".join(
        f"{key} = {list(value) if isinstance(value, tuple) else value}"
        for key, value in vars(study.factors).items()
        if value
    )
    return [
        Section(
            "By height",
            parts(
                "heights",
                about="Each record comes from the good cup that is least in the tower's shadow."
                " Power density is in the mast's own air, over the record's own mix of seasons.",
            ),
        ),
        Section("Roses and distribution", parts("time_rose", "energy_rose", "distribution")),
        Section(
            "Long-term correction",
            parts(
                "long_term_sectors",
                "long_term_held_out",
                about="A fit for each sector, then each month as the other months predict it.",
            ),
        ),
        Section(
            "Sensors",
            parts(
                "sensors",
                about="A record with several flags counts once, under the leftmost of its causes.",
            ),
        ),
        Section(
            "By month",
            parts(
                "monthly",
                about=(
                    "A month with under 90 % of its records is marked, and one with under 50 % is"
                    " left out of the annual mean."
                ),
            ),
        ),
        Section(
            "Shear",
            parts(
                "shear_by_month",
                "shear_by_direction",
                about="From the records with every height over the speed threshold.",
            ),
        ),
        Section("Turbulence and the daily cycle", parts("turbulence", "daily_cycle")),
        Section(
            "Using it in a scenario",
            [
                "Add lon and lat, the place on the grid where it is taken to hold.",
                Code("\n".join(["[rose]", *keys])),
            ],
        ),
        Section(
            "Notes, and the tests' factors",
            [
                Bullets(list(map(for_a_reader, study.remarks.notes))),
                Folded("The factors", [Code(f"[tests]\n{tests}")]),
            ],
        ),
    ]


def mast_page(study: MastStudy, figures: dict[str, bytes]) -> str:
    title = f"Wind data report: {study.record.name}"
    return page(title, mast_answer(study), study.warnings, _sections(study, figures))
