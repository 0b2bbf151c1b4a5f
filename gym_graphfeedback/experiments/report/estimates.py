"""Means, intervals and paired differences of final regrets."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

DEFAULT_ENGINE = "numpy"  # and the only one of format version 1
_MEASURES = ("mean_reward", "best_arm_share", "seconds")  # which that version lacks


def half_width(stderr: Any, trials: int) -> Any:
    """Half of Student's 95% interval. One trial has none, so it gives NaN."""
    return stderr * (stdtrit(trials - 1, 0.975) if trials > 1 else math.nan)


def summarise(
    record: Mapping[str, Any], finals: Mapping[tuple[str, str], np.ndarray], baseline: str | None
) -> pd.DataFrame:
    baseline = record["baseline"] if baseline is None else baseline
    check_baseline(baseline, [agent for _, agent in finals])
    horizons = {scenario["name"]: scenario["world"]["horizon"] for scenario in record["scenarios"]}
    rows = []
    for run in record["runs"]:
        scenario, regrets = run["scenario"], finals[run["scenario"], run["agent"]]
        differences = regrets - finals.get((scenario, baseline), math.nan)
        rows.append(
            {"scenario": scenario, "agent": run["agent"], "setting": run["setting"]}
            | {"trials": len(regrets), "horizon": horizons[scenario]}
            | _estimate(regrets, "mean_regret", "")
            | {"median": np.median(regrets), "p95": np.percentile(regrets, 95)}
            | {"baseline": baseline}
            | _estimate(differences, "difference", "difference_")
            | {name: math.nan if run.get(name) is None else run[name] for name in _MEASURES}
            | {"engine": run.get("engine", DEFAULT_ENGINE)}
        )
    return pd.DataFrame(rows)


def check_baseline(baseline: str, agents: list[str]) -> None:
    if baseline not in agents:
        raise ValueError(
            f"baseline must be one of {', '.join(dict.fromkeys(agents))}; got {baseline!r}"
        )


def _estimate(sample: np.ndarray, name: str, prefix: str) -> dict[str, Any]:
    mean, size = sample.mean(), len(sample)
    stderr = sample.std(ddof=1) / math.sqrt(size) if size > 1 else math.nan
    margin = half_width(stderr, size)
    spread = {"stderr": stderr, "ci_low": mean - margin, "ci_high": mean + margin}
    return {name: mean} | {prefix + key: value for key, value in spread.items()}
