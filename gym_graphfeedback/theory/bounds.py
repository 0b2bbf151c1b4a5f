"""Upper bounds on the Bayesian regret of TS-N and TS-U, and a lower bound for any agent."""

import math
from typing import Any

import numpy as np
from scipy.optimize import linprog
from scipy.special import digamma, rel_entr

from graphfeedback_agents.checks import check_probability
from gym_graphfeedback.checks import positive_number, whole_number
from gym_graphfeedback.theory.inputs import looped_matrix, per_arm
from gym_graphfeedback.theory.numbers import GraphNumbers


def ts_n_bound(numbers: GraphNumbers, horizon: int) -> float:
    """√(mas T ln K / 2): Corollaries 1 and 2 of Liu, Zheng and Shroff (2018).

    It bounds the regret averaged over means drawn from the agent's prior, if every arm reveals
    itself. Where mas is only bracketed, its upper end is used.

    >>> from gym_graphfeedback.theory import graph_numbers
    >>> round(ts_n_bound(graph_numbers("two-cliques"), horizon=1000), 1)
    40.1
    """
    _check(numbers, horizon)
    return ts_n_formula(numbers.arms, horizon, numbers.mas.upper)


def ts_u_bound(numbers: GraphNumbers, horizon: int, epsilon: str | float = "1/t") -> float:
    """Σ_t ε_t + √(Q T ln K / 2): the paper's Theorem 2, with the better of its bounds on Q.

    Those are mas (Lemma 2) and 4 β₀ ln(4K² / (β₀ ε_T)) (Lemma 3). ``epsilon`` is ``"1/t"``,
    ``"1/sqrt(T)"`` or a constant. The assumptions are those of ``ts_n_bound``.
    """
    _check(numbers, horizon)
    beta, mas = numbers.independence.upper, numbers.mas.upper
    return ts_u_formula(numbers.arms, horizon, beta, mas, epsilon)


def ts_n_formula(n_arms: int, horizon: int, q: float) -> float:
    """Theorem 1, given a bound q on Q's average over the rounds."""
    return math.sqrt(q * horizon * math.log(n_arms) / 2)


def ts_u_formula(
    n_arms: int, horizon: int, beta: float, mas: float, epsilon: str | float = "1/t"
) -> float:
    """Lemma 3 rises and is concave in β₀, so an upper bound or an average may stand for it."""
    if not isinstance(epsilon, str):
        last = check_probability("epsilon", epsilon)
        explored = last * horizon
    elif epsilon == "1/t":
        last, explored = 1 / horizon, float(digamma(horizon + 1.0) + np.euler_gamma)
    elif epsilon in ("1/sqrt(T)", "1/√T"):
        last, explored = horizon**-0.5, horizon**0.5
    else:
        raise ValueError(f"epsilon must be '1/t', '1/sqrt(T)' or in [0, 1]; got {epsilon!r}")
    floor = last / n_arms
    lemma = 4 * beta * math.log(4 * n_arms / (beta * floor)) if 0 < floor < 0.5 else math.inf
    return explored + ts_n_formula(n_arms, horizon, min(mas, lemma))


def lower_bound_rate(graph: Any, means: Any, *, reward_std: float | None = None) -> float:
    """The c for which liminf R(T) / ln T ≥ c, for any agent that does well on all means.

    c = min Σ_j gap_j w_j, such that for each suboptimal arm i the w_j of the arms that reveal i
    add up to at least 1 / KL(i, best). Rewards are Bernoulli, or Gaussian given ``reward_std``.
    The bound is asymptotic: at a finite horizon, regret may lie below c ln T.

    Buccapatnam, Liu, Eryilmaz and Shroff (2018), Proposition 4.

    >>> lower_bound_rate("empty", [1.0, 0.5], reward_std=1)
    4.0
    """
    means = per_arm("means", means)
    revealers = looped_matrix(graph, len(means)).T.tocsr()
    best = means.max()
    gaps = best - means
    if reward_std is not None:
        divergence = (gaps / positive_number("reward_std", reward_std)) ** 2 / 2
    elif means.min() < 0 or best > 1:
        raise ValueError(f"means must be in [0, 1] unless reward_std is given; got {means}")
    else:
        divergence = rel_entr(means, best) + rel_entr(1 - means, 1 - best)
        divergence = np.maximum(divergence, 2 * gaps**2)  # Pinsker: true but for rounding
    # What a best arm reveals is free.
    costly = np.flatnonzero(revealers @ (gaps == 0) == 0)
    if costly.size == 0:
        return 0.0
    needed = 1 / divergence[costly]
    result = linprog(gaps, A_ub=-revealers[costly].astype(float), b_ub=-needed)
    if not result.success:
        raise ValueError(f"the lower bound could not be computed for these means: {result.message}")
    return float(result.fun)


def _check(numbers: GraphNumbers, horizon: int) -> None:
    if not isinstance(numbers, GraphNumbers):
        raise TypeError(f"numbers must be the result of graph_numbers(graph); got {numbers!r}")
    whole_number("horizon", horizon)
    if not numbers.all_loops:
        raise ValueError(
            "the bound needs every arm to reveal itself, and in this graph some do not"
        )
