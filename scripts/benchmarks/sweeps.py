"""Many roses."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import resourcemap as rm
from benchmarks.measuring import LAT, LON, ROOT, Result, command, made_up_templates, ratio, seconds
from resourcemap.climate.rose import Rose, middles
from resourcemap.io.results.exchange import tab_text


def results(data: Path) -> Iterator[Result]:
    base = rm.read_rose(ROOT / "scenarios" / "roses" / "44025-2025.tab", lon=LON, lat=LAT)
    random = np.random.default_rng(0)
    tables = (base.frequency * random.uniform(0.7, 1.3, base.frequency.shape) for _ in range(200))
    roses = [Rose.from_table(table, base.edges, lon=LON, lat=LAT, height=10) for table in tables]
    with tempfile.TemporaryDirectory() as folder:
        for number, rose in enumerate(roses):
            Path(folder, f"{number:03d}.tab").write_text(tab_text(rose, "made up"))

        def sweep(scenario: str, pattern: str, *options: str) -> tuple[float, float]:
            arguments = (
                "sweep",
                ROOT / "scenarios" / scenario,
                "-o",
                Path(folder, "out"),
                "--rose",
                Path(folder, pattern),
            )
            return command(*arguments, *options)

        studies = (
            ("points and groups", "block-island-paper.toml", ()),
            ("with turning, wakes and TDI", "block-island.toml", ("--set", "search=none")),
            ("with a search in each case too", "block-island.toml", ()),
        )
        for title, scenario, options in studies:
            turns = [
                [sweep(scenario, pattern, *options) for pattern in ("000.tab", "*.tab")]
                for _ in range(3)
            ]
            one, all_of_them = np.min(turns, axis=0)
            twenty = sweep(scenario, "0[01]?.tab", *options)
            yield ratio(f"A sweep of 200 roses over one, {title}", all_of_them[0], one[0], most=3)
            yield ratio(
                "  its memory, 200 roses over 20", all_of_them[1], twenty[1], "MB", most=1.3
            )

    templates = made_up_templates(1000, 1000)

    def weigh(count: int) -> float:
        return seconds(
            lambda: rm.annual_maps(templates, roses[:count])[
                ["wind_speed", "power_density"]
            ].compute(),
            2,
        )

    def double_sum() -> None:
        rose, speed, power = base.with_sectors(8), np.zeros((1000, 1000)), np.zeros((1000, 1000))
        for sector in range(8):
            template = templates.speed[sector, 1] / templates.speed[sector, 0, 500, 500]
            for share, middle in zip(rose.frequency[sector], middles(rose.edges), strict=True):
                local = template * middle
                speed += share * local
                power += share * 0.5 * 1.225 * local**3

    yield ratio(
        "On a million cells: the literal double sum over one more rose",
        seconds(double_sum, 1),
        (weigh(33) - weigh(1)) / 32,
        least=30,
    )
