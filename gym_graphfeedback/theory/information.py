"""The two quantities on which the paper's proofs turn."""

import math
from typing import Any

import numpy as np

from graphfeedback_agents.informed.information import BetaPosteriors
from gym_graphfeedback.theory.inputs import looped_matrix, per_arm

_MAX_OBSERVATIONS = 1_000_000


def q_value(graph: Any, policy: Any) -> float:
    """Q(π) = Σ_i π_i / P_i, where P_i is the chance that arm i is revealed under π.

    Arms that π never plays add nothing.

    >>> q_value("empty", [0.25, 0.25, 0.5]), q_value("complete", [0.25, 0.25, 0.5])
    (3.0, 1.0)
    """
    policy = _distribution(policy)
    revealed = policy @ looped_matrix(graph, len(policy))
    return float(np.sum(policy[policy > 0] / revealed[policy > 0]))


def information_ratio(graph: Any, a: Any, b: Any, policy: Any = None) -> float:
    """(π·Δ)² / (π·Gh) for Bernoulli arms with independent Beta(a_i, b_i) posteriors.

    Δ_i is the expected regret of arm i, and h_i what one of its rewards tells about which arm is
    the best, in nats. ``policy`` is π; by default it is Thompson sampling's.

    Gh adds up the revealed arms' information one by one. Together they tell at least as much, so
    this is an upper bound on the paper's Ψ, equal to it on the empty graph. It is the ratio that
    the proof of Proposition 1 bounds by Q/2, and the one that IDS-N minimises.

    >>> round(information_ratio("empty", a=[1, 1], b=[1, 1]), 3)
    0.49
    """
    a, b = per_arm("a", a), per_arm("b", b)
    if len(a) != len(b) or min(a.min(), b.min()) < 1 or (a + b).max() > _MAX_OBSERVATIONS:
        raise ValueError(
            f"a and b must be equally long and at least 1, with a + b at most "
            f"{_MAX_OBSERVATIONS:,}; got {a} and {b}"
        )
    reveals = looped_matrix(graph, len(a))
    posteriors = BetaPosteriors(a[None], b[None], capacity=max(4 * math.ceil((a + b).max()), 4096))
    chance_best, regret, information = (rows[0] for rows in posteriors.statistics())

    policy = chance_best if policy is None else _distribution(policy)
    if len(policy) != len(a):
        raise ValueError(f"policy has {len(policy)} entries, but there are {len(a)} arms")
    cost, gain = float(policy @ regret), float(policy @ (reveals @ information))
    if cost < 1e-12:  # the best arm is known, and both terms are rounding error
        return 0.0
    return cost**2 / gain if gain > 0 else math.inf


def _distribution(policy: Any) -> np.ndarray:
    chances = per_arm("policy", policy)
    if chances.min() < 0 or abs(chances.sum() - 1) > 1e-6:
        raise ValueError(f"policy must be probabilities that sum to 1; got {policy!r}")
    return chances
