"""Raising a wind record at sea by the surface layer's own law: COARE 3.5 (Edson et al. 2013)."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from pycoare import coare_35
from pycoare.util import psiu_26
from scipy.spatial import KDTree

from resourcemap.climate.binning import part_of, rebinned
from resourcemap.climate.rose import Profile, Rose, middles, ratio
from resourcemap.climate.series import AIR, HUMIDITY, SEA, Series
from resourcemap.core import compass
from resourcemap.core.compass import Array
from resourcemap.core.diagnostics import InputError, listening, warn, warn_if

SHEARS = ("model", "stability")
USUAL_HUMIDITY = 80.0
HIGHEST_BUOY, HIGHEST_HUB = 40.0, 400.0
"""Metres. The surface layer's law wants its wind from under the first."""
_LADDER = np.geomspace(2, HIGHEST_HUB, 24)
_SECTORS = 36
_SHORT_GAPS = {AIR: 6 * 3600, SEA: 10 * 86400, HUMIDITY: 6 * 3600}
"""Seconds over which each is interpolated. The sea changes slowly."""
_LIKE_RECORDS = 30
_MUCH = 0.2
_ROWS_AT_ONCE = 50_000
_STUCK_ROWS = 200
_USUAL_EXCESS = -12.0, 5.0
"""°C by which the air is warmer than the sea, as the mean of a record."""
OTHER_SHEAR = 0.03
"""The share of speed by which two ways of raising may differ unremarked."""


def has_temperatures(rose: Rose) -> bool:
    """Whether enough of its record has both for the rest to be raised like it."""
    series = rose.series
    if series is None or series.weather is None:
        return False
    both = np.isfinite(series.weather[[AIR, SEA]]).all(axis=0) & np.isfinite(series.speed)
    return bool(both.sum() > 0.02 * np.isfinite(series.speed).sum())


def by_stability(rose: Rose, height: float | None = None) -> Rose:
    """Each record raised by its own air and sea temperature, and binned again.

    The result's `profile` then carries it to any other height.
    """
    given = rose.as_given
    if not has_temperatures(given):
        what = "is a table" if given.series is None else "has next to no rows"
        raise InputError(
            f"{given.name}: {what} with {'no' if given.series is None else 'both'} air and sea"
            ' temperature, which shear = "stability" needs. Give a buoy\'s record, with columns'
            " headed air temperature and sea temperature, or leave that out."
        )
    measured, height = given.height, height or given.height or 0
    if not measured or not 1 <= height <= HIGHEST_HUB:
        raise InputError(
            f"{given.name}: raising by stability needs its own height, and a new one from 1 to"
            f" {HIGHEST_HUB:g} m. Give them in metres."
        )
    if measured > HIGHEST_BUOY:
        warn(
            "assumed-shear",
            f"{given.name} is at {measured:g} m, and raising by stability is meant for a buoy."
            " Its air temperature is taken to be from that height too.",
        )
    assert given.series is not None
    _check_temperatures(given.series)
    given = replace(given, series=(series := _filled(given.series)), shear="stability")
    speeds = _surface_layer(series, measured)
    heights = np.unique([*_LADDER, measured, height])
    known = np.isfinite(series.speed + series.direction)
    sector, share = compass.sector_of(series.direction[known], _SECTORS), series.share[known]
    moments = np.array(
        [
            [np.bincount(sector, share * speed**power, _SECTORS) for power in (1, 3)]
            for speed in (speeds(each)[known] for each in heights)
        ]
    )
    # A sector with no wind takes the profile of them all.
    profile = Profile(heights, moments + 1e-9 * moments.sum(axis=-1, keepdims=True))
    return replace(_with_speeds(given, speeds(height), height), profile=profile)


def _check_temperatures(series: Series) -> None:
    """A sea that reads a few degrees too cold can add half to the wind at a hub."""
    assert series.weather is not None
    both = series.weather[[AIR, SEA]]
    both, mend = both[:, np.isfinite(both).all(axis=0)], "Blank those values if they are wrong."
    for own, other, name in zip(both, both[::-1], ("air", "sea"), strict=True):
        ends = np.flatnonzero(np.r_[True, np.diff(own) != 0, True])
        start, stop = ends[np.diff(ends).argmax() :][:2]
        stuck = stop - start > max(_STUCK_ROWS, 0.05 * len(own)) and np.ptp(other[start:stop]) > 2
        if stuck and not series.tallied:
            on_purpose = len(ends) == 2 and own[0] != 0  # one figure throughout, and not zero
            warn_if(
                not on_purpose,
                "sensors",
                f"{series.name}: its {name} temperature stays at {own[start]:g} °C for"
                f" {stop - start:,} rows. If that sensor was dead, the raised wind is wrong.",
                mend,
            )
    if not _USUAL_EXCESS[0] < (excess := np.mean(both[0] - both[1])) < _USUAL_EXCESS[1]:
        warn(
            "implausible",
            f"{series.name}: its air is on average {abs(excess):.1f} °C"
            f" {'warmer' if excess > 0 else 'colder'} than its sea, which is rare for long. The"
            " raised wind rests on that.",
            mend,
        )


def check_shear(given: Rose, raised_mean: float, height: float, whose: str, mend: str) -> None:
    """Warn where a power law raises a buoy otherwise than its own temperatures would."""
    measured = given.height or np.inf
    if measured > HIGHEST_BUOY or not 1 <= height <= HIGHEST_HUB or not has_temperatures(given):
        return
    if abs(raised_mean / (own := _mean_by_stability(given, height)) - 1) > OTHER_SHEAR:
        warn(
            "other-shear",
            f"the {whose} shear raises {given.name} to {raised_mean:.2f} m/s at {height:g} m, but"
            f" its own air and sea temperatures give {own:.2f}. Against lidars, the second way has"
            " been the closer.",
            mend,
        )


def by_surface_layer(rose: Rose, height: float) -> Rose:
    """Over a few metres: by stability if it has temperatures, else by the neutral log law."""
    assert rose.height is not None
    if np.isclose(height, rose.height):
        return rose
    if (series := rose.series) is None:
        edges, factors = (
            rose.edges * _neutral(rose.edges, rose.height, height),
            _neutral(middles(rose.edges), rose.height, height),
        )
        first, third = (
            ratio(own @ factors**n, own.sum(axis=1), 1.0)
            for n in (1, 3)
            for own in [rose.frequency * middles(rose.edges) ** n]
        )
        return replace(
            rose, edges=edges, first=rose.first * first, third=rose.third * third,
            height=height, given=rose,
        )  # fmt: skip
    if not has_temperatures(rose):
        return _with_speeds(
            rose, series.speed * _neutral(series.speed, rose.height, height), height
        )
    with listening(quiet=True):  # over so few metres, a borrowed temperature does no harm
        filled = _filled(series)
    return _with_speeds(rose, _surface_layer(filled, rose.height)(height), height)


def _mean_by_stability(rose: Rose, height: float) -> float:
    assert rose.series is not None and rose.height is not None
    with listening(quiet=True):
        series = _filled(rose.series)
    return replace(series, speed=_surface_layer(series, rose.height)(height)).mean()


def raised_part(rose: Rose, keep: Array, name: str) -> Rose:
    """As `part_of`, with a profile of its own: a summer's air is not the year's."""
    part = part_of(rose, keep, name)
    if rose.given is None:
        return part
    part = replace(part, given=part_of(rose.given, keep, name))
    return by_stability(part, rose.height) if rose.profile else part


def _with_speeds(rose: Rose, speed: Array, height: float) -> Rose:
    assert rose.series is not None
    raised = replace(rose, height=height, given=rose)
    series = replace(rose.series, speed=speed, height=height)
    return replace(rebinned(raised, series), name=rose.name, records=rose.records)


def _coare(speed: Array, weather: Array, height: float) -> coare_35:
    with np.errstate(all="ignore"):
        air, sea, humidity = weather[[AIR, SEA, HUMIDITY]]
        return coare_35(speed, t=air, ts=sea, rh=humidity, zu=height, zt=height, zq=height, jcool=0)


def _neutral(speed: Array, low: float, high: float) -> Array:
    """The log law's factor, with the sea's roughness at each speed."""
    speeds = np.arange(1.0, 41)
    weather = np.repeat([[10.0], [10.0], [100.0]], len(speeds), axis=1)
    roughness = _coare(speeds, weather, low).stability_parameters.zo
    return np.interp(speed, speeds, np.log(high / roughness) / np.log(low / roughness))


def _surface_layer(series: Series, measured: float) -> Callable[[float], Array]:
    """The speeds at any height, from one solution for each row's friction and Obukhov length."""
    assert series.weather is not None
    slope, length = np.zeros(len(series.speed)), np.full(len(series.speed), np.inf)
    moving = np.flatnonzero(series.speed > 0.1)
    for start in range(0, len(moving), _ROWS_AT_ONCE):
        rows = moving[start : start + _ROWS_AT_ONCE]
        layer = _coare(series.speed[rows], series.weather[:, rows], measured)
        slope[rows] = layer.velocities.usr / coare_35.VON / layer.velocities.gf
        length[rows] = layer.stability_parameters.obukL
    unsolved = np.isnan(slope + length)
    slope[unsolved], length[unsolved] = 0, np.inf

    def at(height: float) -> Array:
        with np.errstate(invalid="ignore"):  # pycoare multiplies memory that it has not yet set
            rise = np.log(height / measured) - psiu_26(height / length) + psiu_26(measured / length)
        neutral = series.speed * _neutral(series.speed, measured, height) if unsolved.any() else 0
        return np.where(unsolved, neutral, np.maximum(series.speed + slope * rise, 0))

    return at


def _filled(series: Series) -> Series:
    """With short gaps interpolated. Any other row borrows the temperatures of a like one."""
    assert series.weather is not None
    weather, valid = series.weather.copy(), np.isfinite(series.speed)
    if np.isfinite(weather[:, valid]).all():
        return series
    if series.time is not None and not series.tallied:
        seconds = series.time.astype(np.int64)
        for row, longest in _SHORT_GAPS.items():
            if (known := np.isfinite(weather[row])).any():
                ends = np.r_[-np.inf, seconds[known], np.inf]
                short = np.diff(ends)[np.searchsorted(seconds[known], seconds)] <= longest
                line = np.interp(seconds, seconds[known], weather[row, known])
                weather[row, short] = line[short]
    whole = np.isfinite(weather[[AIR, SEA]]).all(axis=0) & valid
    if (lacking := valid & ~whole).any():
        weather[:, lacking] = weather[:, _like_rows(series, whole, lacking)]
        share = series.share[lacking].sum()
        warn_if(
            share > _MUCH,
            "missing-values",
            f"{series.name}: {100 * share:.2g} % of the record lacks an air or a sea temperature."
            " Those rows are raised as others of like speed, direction and season are"
            + (", which may miss a season's own air." if share > _MUCH else "."),
        )
    weather[HUMIDITY] = np.nan_to_num(weather[HUMIDITY], nan=USUAL_HUMIDITY)
    return replace(series, weather=weather)


def _like_rows(series: Series, whole: Array, lacking: Array) -> Array:
    """For each `lacking` row, one of the nearest `whole` rows, in turn, to keep their spread."""
    # 4 m/s count as much as about 30 degrees, or a month.
    heading = np.nan_to_num(np.exp(1j * np.radians(series.direction)))
    days = np.zeros(len(whole)) if series.time is None else series.time.astype(np.int64) / 86400
    season = np.exp(2j * np.pi * days / 365.25)
    traits = np.c_[series.speed / 8, heading.real, heading.imag, season.real, season.imag]
    count = min(_LIKE_RECORDS, int(whole.sum()))
    near = KDTree(traits[whole]).query(traits[lacking], range(1, count + 1))[1]
    return np.flatnonzero(whole)[near[np.arange(len(near)), np.arange(len(near)) % count]]
