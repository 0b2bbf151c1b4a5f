"""Check the agents' regrets against those of a separate implementation.

Run it from the repository's root as ``python -m scripts.reference_regrets [AGENT ...]``. It exits
with 1 if a regret is more than four combined standard errors from its reference.
"""

import argparse
import math
import warnings
from typing import Any, NamedTuple

import numpy as np

from gym_graphfeedback.experiments import compare
from scripts.misleading_table import misleading_table

TOLERANCE = 4
MU = [0.3, 0.4, 0.5, 0.6, 0.7]
BOW_TIE = {"graph": "two-cliques", "means": MU}


def arc_chances() -> np.ndarray:
    chances = np.zeros((5, 5))
    chances[0], chances[4] = 0.9, 0.2
    np.fill_diagonal(chances, 1)
    return chances


def late_table() -> np.ndarray:
    """The misleading table, with the bait paying for longer and the best arm starting later."""
    table = misleading_table(10_000)
    table[:1000, 3], table[:3000, 4] = 1, 0
    return table


INSTANCES: dict[str, dict[str, Any]] = {
    "bow-tie": BOW_TIE,
    "complete": {"graph": "complete", "means": MU},
    "apple-tasting": {"graph": "apple-tasting", "means": [0.3, 0.7]},
    "apple-tasting, reversed": {"graph": "apple-tasting", "means": [0.7, 0.3]},
    "revealing-action": {"graph": "revealing-action", "means": MU},
    "loopless-clique": {"graph": "loopless-clique", "means": MU},
    "noisy": {"env": "GraphFeedbackBandit-Noisy-v0", "weights": (1 + np.eye(5)) / 2, "means": MU},
    "chance 0.9": {"graph": "complete", "edge_prob": 0.9, "means": MU},
    "chance 0.5": {"graph": "complete", "edge_prob": 0.5, "means": MU},
    "arc chances": {"edge_prob": arc_chances(), "means": MU},
    "arc chances, transposed": {"edge_prob": arc_chances().T, "means": MU},
    "worst arm rises": BOW_TIE | {"means": [MU, [0.9, *MU[1:]]]},
    "means reverse": BOW_TIE | {"means": [MU, MU[::-1]]},
    "contexts": {"env": "GraphFeedbackBandit-Contextual-v0", "graph": "two-cliques"},
    "misleading table": {"graph": "two-cliques", "rewards": misleading_table(10_000)},
    "long misleading table": {"graph": "two-cliques", "rewards": misleading_table(40_000)},
    "late misleading table": {"graph": "two-cliques", "rewards": late_table()},
}


class Reference(NamedTuple):
    agent: str
    instance: str
    regret: float
    stderr: float = 0  # where none was recorded, which makes the check stricter
    horizon: int = 1000
    trials: int = 2000  # to play here


REFERENCES = [
    Reference("exp3-g", "apple-tasting", 20.04, 0.10),
    Reference("exp3-g", "apple-tasting, reversed", 17.40, 0.09),
    Reference("exp3-g", "loopless-clique", 65.05, 0.21),
    Reference("exp3-g", "revealing-action", 133.61, 0.23),
    Reference("exp3-g", "revealing-action", 734, horizon=10_000, trials=50),
    Reference("exp3-g", "revealing-action", 3538, horizon=100_000, trials=20),
    Reference("ts-n", "revealing-action", 89, trials=100),
    Reference("ts-n", "revealing-action", 627, horizon=10_000, trials=50),
    Reference("ts-n", "revealing-action", 4621, horizon=100_000, trials=20),
    Reference("ucb-n", "loopless-clique", 209, trials=100),
    Reference("ucb-n", "loopless-clique", 2090, horizon=10_000, trials=50),
    Reference("exp3-wix", "noisy", 92.72, 0.19),
    Reference("exp3-res", "chance 0.9", 13.71, 0.14),
    Reference("exp3-res", "chance 0.5", 22.21, 0.24),
    Reference("ts-n", "arc chances", 16.74, 0.28),
    Reference("ts-n", "arc chances, transposed", 22.29, 0.23),
    Reference("tsallis-inf", "bow-tie", 59.22, 0.39),
    Reference("tsallis-inf,estimator=reduced-variance", "bow-tie", 43.24, 0.36),
    Reference("ftrl-bobw", "bow-tie", 129.28, 0.12),
    Reference("ts", "bow-tie", 28.53, 0.32),
    Reference("exp3", "bow-tie", 74.99, 0.31),
    Reference("hedge", "complete", 15.98, 0.10),
    Reference("sw-ucb-n", "worst arm rises", 44.01, 0.24),
    Reference("sw-ucb-n,window=1000", "worst arm rises", 79.72, 0.87),
    Reference("d-ts-n", "worst arm rises", 40.54, 0.24),
    Reference("sw-ucb-n", "means reverse", 47.8, trials=500),
    Reference("sw-ucb-n,window=1000", "means reverse", 44.4, trials=500),
    Reference("linucb-n", "contexts", 19.0, 0.5, trials=500),
    Reference("lints-n", "contexts", 30.1, 0.5, trials=500),
    Reference("squarecb-g", "contexts", 21.9, 1.0, trials=200),
    Reference("random", "contexts", 194, 3, trials=500),
    Reference("expban", "bow-tie", 37.7, 0.2),
    Reference("expban", "misleading table", 4097, 1, 10_000, 200),
    Reference("expban", "long misleading table", 16_180, 4, 40_000, 50),
    Reference("expban", "late misleading table", 2100, 3, 10_000, 200),
    Reference("expban,form=pooled", "bow-tie", 47.4, 0.2),
    Reference("expban,form=pooled", "misleading table", 134, 2, 10_000, 200),
    Reference("expban,form=pooled", "long misleading table", 260, 17, 40_000, 50),
    Reference("expban,form=pooled", "late misleading table", 103, 10, 10_000, 200),
]


def measure(reference: Reference) -> tuple[float, float, float]:
    """Our mean regret, its standard error, and its distance in combined standard errors."""
    settings = INSTANCES[reference.instance] | {"horizon": reference.horizon}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*no guarantee")  # some references show just that
        results = compare([reference.agent], trials=reference.trials, **settings)
    mean, stderr = results.summary().loc[0, ["mean_regret", "stderr"]]
    return mean, stderr, (mean - reference.regret) / math.hypot(stderr, reference.stderr)


def main() -> None:
    names = sorted({reference.agent.split(",")[0] for reference in REFERENCES})
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("agents", nargs="*", default=names, help="by default, all")
    chosen = parser.parse_args().agents
    if unknown := set(chosen) - set(names):
        parser.error(f"{unknown.pop()} has no reference; choose from {', '.join(names)}")
    print("| Agent | Instance | T | Trials | Regret | Reference | Distance |")
    print("|---|---|--:|--:|--:|--:|--:|")
    distances = []
    for reference in REFERENCES:
        agent, instance, regret, error, horizon, trials = reference
        if agent.split(",")[0] in chosen:
            mean, stderr, distance = measure(reference)
            distances.append(abs(distance))
            ours = f"{mean:,.2f} ± {stderr:.2f}" if stderr < 1 else f"{mean:,.0f} ± {stderr:.0f}"
            theirs = f"{regret:,}" + (f" ± {error}" if error else "")
            cells = f"`{agent}`", instance, f"{horizon:,}", f"{trials:,}", ours, theirs
            print("|", " | ".join(cells), f"| {distance:+.1f} |", flush=True)
    if not all(distance <= TOLERANCE for distance in distances):
        raise SystemExit(f"a regret is more than {TOLERANCE} standard errors from its reference")


if __name__ == "__main__":
    main()
