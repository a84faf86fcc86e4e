"""The three jobs of a worker: draw worlds, climb towards a failure, and shrink one."""

import json
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from rtctrl.study.case._schema import Case
from rtctrl.study.stress._checks import HOPELESS, try_world
from rtctrl.study.stress._subject import Subject
from rtctrl.study.stress._worlds import ESSENTIAL, TRAITS, World, draw_world, tidied, varied

Found = dict[str, Any]
"""A `world`, the name of a `check`, and its `margin`, which is above zero for a failure."""

_KEPT_OF_A_CHECK = 2
# A shrunk world must fail clearly, so that it still does on another processor.
_CLEAR_MARGIN = 0.02
# A world on the edge of failing can go on shrinking by tiny steps.
_MOST_TRIES, _LEAST_SIZE = 100, 0.05  # worlds, and a share of a trait's range


@lru_cache(maxsize=2)
def _subject(case: str) -> Subject:
    return Subject(Case.model_validate_json(case))


def _margins(case: Case, loads: Mapping[str, float], world: World) -> dict[str, float]:
    return try_world(_subject(case.model_dump_json()), loads, world).margins


def _outcome(tried: list[tuple[World, dict[str, float]]]) -> dict[str, Any]:
    """Every failure, and for each check the worlds that survived it most narrowly."""
    failures: list[Found] = []
    survivors: dict[str, list[Found]] = {}
    for world, margins in tried:
        has_failed = max(margins.values()) > 0
        for check, margin in margins.items():
            found = {"world": world, "check": check, "margin": round(margin, 4)}
            if margin > 0:
                failures.append(found)
            elif not has_failed:
                survivors.setdefault(check, []).append(found)
    nearest = [
        found
        for alike in survivors.values()
        for found in sorted(alike, key=lambda each: -each["margin"])[:_KEPT_OF_A_CHECK]
    ]
    counts = {"worlds": len(tried), "faulty": sum("fault" in world for world, _ in tried)}
    counts["failed"] = sum(max(margins.values()) > 0 for _, margins in tried)
    counts["hopeless"] = sum(HOPELESS in margins for _, margins in tried)
    return counts | {"failures": failures, "nearest": nearest}


def explore(case: Case, loads: Mapping[str, float], first: int, count: int) -> dict[str, Any]:
    lacking = _subject(case.model_dump_json()).lacking
    worlds = (draw_world(case.seed, number, lacking) for number in range(first, first + count))
    return _outcome([(world, _margins(case, loads, world)) for world in worlds])


def climb(case: Case, loads: Mapping[str, float], start: Found, count: int) -> dict[str, Any]:
    """Keep each neighbour that comes closer to failing the check, until any check fails."""
    lacking, check = _subject(case.model_dump_json()).lacking, start["check"]
    random = np.random.default_rng([case.seed, start["world"]["seed"], *check.encode()])
    best, highest, tried = start["world"], start["margin"], []
    for _ in range(count):
        world = varied(best, random, lacking)
        tried.append((world, margins := _margins(case, loads, world)))
        if max(margins.values()) > 0:
            break
        if margins.get(check, -np.inf) >= highest:
            best, highest = world, margins[check]
    return _outcome(tried)


def _simpler(world: World) -> Iterator[World]:
    """Without many traits, then without one, then with one of them rounder or smaller."""
    names = [name for name in world if name not in ESSENTIAL]
    size = len(names)
    while size:
        for first in range(0, len(names), size):
            gone = names[first : first + size]
            yield tidied({name: value for name, value in world.items() if name not in gone})
        size //= 2
    for name in (name for name in world if name in TRAITS and name != "fault.size"):
        low, high = TRAITS[name].low, TRAITS[name].high
        for value in (float(f"{world[name] / 2:.1g}"), float(f"{world[name]:.1g}")):
            is_size = low <= 0 and name != "wind" and abs(value) >= _LEAST_SIZE * (high - low)
            if low <= value <= high and (is_size or value == float(f"{world[name]:.1g}")):
                yield world | {name: value}


def shrink(case: Case, loads: Mapping[str, float], start: Found) -> dict[str, Any]:
    """The smallest world found that fails the same check."""
    best, least = dict(start), min(start["margin"], _CLEAR_MARGIN)
    seen = {json.dumps(start["world"], sort_keys=True)}
    while len(seen) < _MOST_TRIES:
        for world in _simpler(best["world"]):
            if (key := json.dumps(world, sort_keys=True)) not in seen:
                seen.add(key)
                if (margin := _margins(case, loads, world).get(best["check"], -1.0)) >= least:
                    best |= {"world": world, "margin": round(margin, 4)}
                    break
        else:
            break
    return {"smallest": best}
