"""FAST.Farm's grids and steps for a layout, by the 'Modeling Guidance' of its manual."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.openfast.decks._turbine_deck import controller_step
from rtctrl.scenario._scenario import Scenario
from rtctrl.turbine._description import Turbine
from rtctrl.wakes._frame import wind_frame

MAX_GRID_POINTS = 100_000_000

MEANDER_SCALE = 1.9  # FAST.Farm's C_Meander
RADIAL_POINTS = 15  # of a wake plane, per rotor diameter
_FLOOR = 1.0  # m; TurbSim makes no wind at the ground
_ROTOR_MARGIN = 1.2  # of the rotor; the guidance asks for 1.1, and more for a turbine that moves
_DRIFT = 30.0  # m, for a floating turbine
_SIDE_MARGIN, _TOP_MARGIN, _END_MARGIN = 3.0, 1.5, 2.0  # diameters
_LONGEST_WAKE = 20.0  # diameters
_PERIOD_WITHOUT_DISPATCH = 1.0  # s; as the default dispatch, so that both meet the same wind


@dataclass(frozen=True)
class Grid:
    """Evenly spaced points along x, y and z, in m."""

    origin: tuple[float, float, float]
    counts: tuple[int, int, int]
    spacing: tuple[float, float, float]


@dataclass(frozen=True)
class FarmGrid:
    """The wind blows along x, from the first turbine at 0, and the farm is centred on y = 0."""

    positions: Array  # [turbine, (x, y)]
    low: Grid
    high: Grid  # about a turbine's foot
    low_step: float
    high_step: float
    wind_step: float
    largest_diameter: float
    smallest_diameter: float
    wake_length: float  # m
    wake_planes: int
    curled: bool


def plan_grid(
    scenario: Scenario, decks: Sequence[Deck], settings: OpenFastSettings, period: float | None
) -> FarmGrid:
    """`period` is the time between dispatches, which must hold whole low-resolution steps."""
    places = np.array([(site.x, site.y) for site in scenario.sites])
    x, y = wind_frame(places, math.radians(scenario.wind.direction))
    positions = np.column_stack([x - x.min(), y - (y.min() + y.max()) / 2]).round(3)
    diameters = [2 * deck.rotor_radius for deck in decks]
    speeds = scenario.wind.speed_at(np.linspace(0, scenario.duration, 1001))
    speed = max(float(speeds.max()), 1.0)
    meander = MEANDER_SCALE * min(diameters)
    limit = meander / (10 * speed)
    if settings.has_cartesian_wakes:  # these are stepped explicitly, and must not pass half a cell
        limit = min(diameters) / RADIAL_POINTS / (2 * speed)
    low_step = _low_step(decks, period, limit)
    finest = settings.wind_step or min(_nyquist_step(site.turbine) for site in scenario.sites)
    high_step = low_step / math.ceil(low_step / finest - 1e-9)
    high = _high_grid(decks, settings)
    spacing = settings.wake_spacing or max(meander * speed / 150, high.spacing[0])
    # FAST.Farm 5 refuses a grid with fewer than three points in a wake's radius.
    low = _low_grid(positions, decks, round(min(spacing, max(diameters) / 2), 3))
    if math.prod(low.counts) + len(decks) * math.prod(high.counts) > MAX_GRID_POINTS:
        raise InputError(
            f"This farm needs over {MAX_GRID_POINTS:.0e} wind points in FAST.Farm. Raise "
            "openfast.wake_spacing or openfast.wind_spacing, or use --engine builtin."
        )
    wake_length = min(float(positions[:, 0].max()) + max(diameters), _LONGEST_WAKE * max(diameters))
    # A wake travels at V (1 - a/2), with a up to 1/3; the rest allows for lulls and other wakes.
    wake_speed = 0.6 * max(float(speeds.min()), 3.0)
    return FarmGrid(
        positions=positions,
        low=low,
        high=high,
        low_step=low_step,
        high_step=high_step,
        wind_step=high_step * math.floor(finest / high_step + 1e-9),
        largest_diameter=max(diameters),
        smallest_diameter=min(diameters),
        wake_length=wake_length,
        wake_planes=math.ceil(wake_length / (wake_speed * low_step)) + 2,
        curled=settings.has_cartesian_wakes,
    )


def _low_step(decks: Sequence[Deck], period: float | None, limit: float) -> float:
    """The longest step up to `limit` that divides the period and that every deck's step divides."""
    steps = [Fraction(controller_step(deck)).limit_denominator(10**6) for deck in decks]
    common = Fraction(
        math.lcm(*(step.numerator for step in steps)),
        math.gcd(*(step.denominator for step in steps)),
    )
    count = round((period or _PERIOD_WITHOUT_DISPATCH) / common) or 1
    if period and not math.isclose(count * common, period, rel_tol=1e-6):
        raise InputError(
            f"farm.period: give a whole multiple of the decks' step ({float(common):g} s), "
            f"not {period:g}, or change openfast.step."
        )
    most = max(1, min(count, math.floor(limit / common)))
    return float(common * next(n for n in range(most, 0, -1) if count % n == 0))


def _nyquist_step(turbine: Turbine) -> float:
    sixth_harmonic = 6 * turbine.operation.rated_speed
    modes = (turbine.blade.edge_frequency, turbine.drivetrain.frequency or 0.0)
    return math.pi / max(sixth_harmonic, *modes)


def _high_grid(decks: Sequence[Deck], settings: OpenFastSettings) -> Grid:
    """One size for all, as FAST.Farm demands, from the ground to above the highest tip."""
    spacing = round(settings.wind_spacing or min(_longest_chord(deck) for deck in decks), 3)
    reaches = [
        _ROTOR_MARGIN * deck.rotor_radius + (_DRIFT if deck.main.integer("CompMooring") else 0.0)
        for deck in decks
    ]
    half = math.ceil(max(reaches) / spacing)
    top = max(deck.hub_height + _ROTOR_MARGIN * deck.rotor_radius for deck in decks)
    return Grid(
        origin=(-half * spacing, -half * spacing, _FLOOR),
        counts=(2 * half + 1, 2 * half + 1, math.ceil((top - _FLOOR) / spacing) + 1),
        spacing=(spacing, spacing, spacing),
    )


def _low_grid(positions: Array, decks: Sequence[Deck], spacing: float) -> Grid:
    diameter = max(2 * deck.rotor_radius for deck in decks)
    ahead = math.ceil(_END_MARGIN * diameter / spacing)
    length = math.ceil(float(positions[:, 0].max()) / spacing) + 2 * ahead
    half = math.ceil((float(positions[:, 1].max()) + _SIDE_MARGIN * diameter) / spacing)
    top = max(deck.hub_height for deck in decks) + _TOP_MARGIN * diameter
    return Grid(
        origin=(-ahead * spacing, -half * spacing, _FLOOR),
        counts=(length + 1, 2 * half + 1, math.ceil((top - _FLOOR) / spacing) + 1),
        spacing=(spacing, spacing, spacing),
    )


def _longest_chord(deck: Deck) -> float:
    blade = InputFile(deck.module("AeroDyn").file("ADBlFile(1)"))
    return max(blade.columns("BlSpn", blade.integer("NumBlNds"))["blchord"])
