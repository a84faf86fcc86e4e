"""From runs to means, lifetime DELs and annual energy, with confidence intervals over seeds."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import stdtrit

from rtctrl._arrays import Array, Mask
from rtctrl.fatigue._lifetime import SECONDS_PER_YEAR, weibull_weights
from rtctrl.study.campaign._plan import Plan
from rtctrl.study.case._schema import CampaignSettings
from rtctrl.study.results._summary import Summary

Estimate = dict[str, float | None]

_GIGAWATT_HOURS_PER_KILOWATT_YEAR = SECONDS_PER_YEAR / 3.6e9


@dataclass(frozen=True)
class Sample:
    """One metric of one run. A DEL has its `slope`, and a value for each turbine."""

    values: Array
    slope: float = 1.0


Run = Mapping[str, Sample]
Group = Sequence[Sequence[Run | None]]  # [condition][seed]; None for a run that failed


def samples_of(summary: Summary) -> Run:
    samples = {key: Sample(np.array([value])) for key, value in summary["metrics"].items()}
    for name, slope in summary["fatigue"]["slopes"].items():
        loads = [turbine["del"][name] for turbine in summary["turbines"]]
        samples[f"del_{name}"] = Sample(np.array(loads), slope)
    return {key: sample for key, sample in samples.items() if key != "energy"}


def estimate_all(plan: Plan, sweep: CampaignSettings, runs: Sequence[Run | None]) -> Summary:
    """The `variants` of a campaign's summary. `runs` follows `plan.jobs`."""
    conditions = list(itertools.product(plan.winds, plan.directions))
    queue = iter(runs)
    groups = [[[next(queue) for _ in plan.seeds] for _ in conditions] for _ in plan.variants]
    lifetime = len(plan.winds) > 1
    rose = np.array(sweep.direction_weights or [1.0] * len(plan.directions))
    by_wind = weibull_weights(plan.winds, sweep.mean_wind, sweep.weibull_shape) if lifetime else 1.0
    weights = np.outer(by_wind, rose / rose.sum()).ravel()
    variants = []
    for variant, group in zip(plan.variants, groups, strict=True):
        baseline = None if group is groups[0] else groups[0]
        rows = [
            {"wind": wind, "direction": direction}
            | {"metrics": estimate(group[at : at + 1], baseline and baseline[at : at + 1], [1.0])}
            for at, (wind, direction) in enumerate(conditions)
        ]
        overall = estimate(group, baseline, weights.tolist())
        if lifetime and overall:
            overall = {
                "annual_energy": annual_energy(overall.pop("power"), weights.sum()),
                **overall,
            }
        entry = {"name": variant.label, "settings": variant.settings}
        variants.append(entry | {"overall": overall, "conditions": rows})
    return {"time_covered": float(weights.sum()) if lifetime else None, "variants": variants}


def estimate(group: Group, baseline: Group | None, weights: list[float]) -> dict[str, Estimate]:
    """Each metric over the conditions, from the seeds that finished in all of them.

    Changes pair each seed with the baseline's run on the same wind.
    """
    seeds = _whole_seeds(group)
    paired = [seed for seed in seeds if baseline and seed in _whole_seeds(baseline)]
    estimates = {}
    for key in (group[0][seeds[0]] or {}) if seeds else ():
        own = _statistic(group, key, weights, seeds)
        value, interval = jackknife(own, len(seeds))
        estimates[key] = {"value": value, "interval": interval, "seeds": len(seeds)}
        if baseline and paired and key in (baseline[0][paired[0]] or {}):
            pair = (_statistic(side, key, weights, paired) for side in (group, baseline))
            change, interval = jackknife(_per_cent_change(*pair), len(paired))
            estimates[key] |= {"change": change, "change_interval": interval}
    return estimates


Statistic = Callable[[Mask], float]


def jackknife(statistic: Statistic, count: int) -> tuple[float | None, float | None]:
    """The statistic of all seeds, and the half-width of its 95 % interval (Tukey, 1958).

    For a plain mean this is exactly Student's interval.
    """
    everyone = np.arange(count)
    value = statistic(everyone >= 0)
    if count < 2:
        return _finite(value), None
    without_one = np.array([statistic(everyone != seed) for seed in everyone])
    error = np.sqrt((count - 1) * without_one.var())
    return _finite(value), _finite(float(stdtrit(count - 1, 0.975) * error))


def _whole_seeds(group: Group) -> list[int]:
    return [seed for seed in range(len(group[0])) if all(runs[seed] for runs in group)]


def _statistic(group: Group, key: str, weights: list[float], seeds: list[int]) -> Statistic:
    """Damage adds up, so DELs combine through their slope, each turbine's by itself.

    Time that no wind bin covers does no damage. Other metrics are means over the covered time.
    """
    chosen: list[list[Any]] = [[runs[seed] for seed in seeds] for runs in group]
    slope = chosen[0][0][key].slope
    values = np.array(
        [[run[key].values if key in run else [np.nan] for run in row] for row in chosen]
    )
    shares = np.array(weights) / (1.0 if key.startswith("del_") else sum(weights))
    scale = float(np.abs(values).max()) or 1.0
    by_seed = np.tensordot(shares, (values / scale) ** slope, axes=1)
    return lambda kept: scale * float(np.mean(by_seed[kept].mean(axis=0) ** (1 / slope)))


def _per_cent_change(own: Statistic, baseline: Statistic) -> Statistic:
    return lambda kept: 100 * (own(kept) / (baseline(kept) or np.nan) - 1)


def annual_energy(power: Estimate, covered: float) -> Estimate:
    factor = float(covered) * _GIGAWATT_HOURS_PER_KILOWATT_YEAR
    scaled = {key: power[key] and factor * (power[key] or 0.0) for key in ("value", "interval")}
    return power | scaled


def _finite(value: float) -> float | None:
    return value if np.isfinite(value) else None
