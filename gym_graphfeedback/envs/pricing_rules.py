"""The rules of online pricing."""

from typing import Any

import numpy as np

from gym_graphfeedback.checks import whole_number
from gym_graphfeedback.envs.noise import Stream, subkey, uniform
from gym_graphfeedback.envs.problem import Problem, read_only
from gym_graphfeedback.envs.rules import (
    Outcome,
    Rounds,
    Rules,
    Trials,
    new_trials,
    of_played,
    outcome,
)

DEFAULT_PRICES = 10


class PricingRules(Rules):
    """Takes the arguments that ``PricingEnv`` documents."""

    def __init__(
        self,
        *,
        prices: Any = None,
        n_arms: int | None = None,
        values: Any = None,
        horizon: int = 1000,
        reveal: str = "never",
    ):
        if reveal != "never":
            raise ValueError(
                f"pricing refuses reveal={reveal!r}: its graph would give away the buyer's value"
            )
        self.horizon = whole_number("horizon", horizon)
        self.prices = _checked_prices(prices, n_arms)
        self.labels = self.prices.tolist()
        self.values, self.demand = values, _demand(values, self.prices)

    def problem(self) -> Problem:
        size, prices = {"n_arms": self.n_arms, "horizon": self.horizon}, read_only(self.prices)
        return Problem(
            n_arms=self.n_arms,
            horizon=self.horizon,
            labels=tuple(self.labels),
            description=(
                f"{self.n_arms:,} prices; side observations depend on the buyer, so are biased"
            ),
            cells=self.n_arms,
            rewards="pricing",
            means=self.prices * self.demand,
            why_hidden="pricing never shows its graph, which would give away the buyer's value",
            facts=size | {"prices": prices},
            traits={
                "partial": "a play does not reveal every arm",
                "directed": "some arms reveal others that do not reveal them",
                "changing-graph": "the graph changes",
                "pricing": "in pricing the graph depends on the rewards",
            },
            settings=size | {"prices": prices, "values": self.values},
        )

    def start(self, keys: np.ndarray) -> Trials:
        means = np.tile(self.prices * self.demand, (len(keys), 1))
        return new_trials(keys, subkey(keys, Stream.REWARDS), means)

    def play(self, trials: Trials, t: Rounds, actions: np.ndarray) -> Outcome:
        # The buyer is a quantile of the values, and pays every price whose demand exceeds it.
        would_buy = uniform(trials.reward_keys, t)[..., None] < self.demand
        sold = of_played(would_buy, actions)[..., None]
        arms, offered = np.arange(self.n_arms), actions[..., None]
        mask = np.where(sold, arms <= offered, arms >= offered)
        return outcome(mask, self.prices * would_buy, actions, of_played(trials.gaps, actions))

    def graph_at(self, trials: Trials, t: int) -> None:
        return None


def _checked_prices(prices: Any, n_arms: int | None) -> np.ndarray:
    count = DEFAULT_PRICES if n_arms is None else whole_number("n_arms", n_arms)
    if prices is None:
        return np.arange(1, count + 1) / count
    grid = _numbers("prices", prices, "a sequence of numbers")
    if not ((grid >= 0) & (grid <= 1)).all() or (np.diff(grid) <= 0).any():
        raise ValueError(
            f"prices must rise strictly and lie in [0, 1]; got {prices!r}. "
            "For larger prices, divide prices and values by the highest price"
        )
    if n_arms not in (None, len(grid)):
        raise ValueError(f"n_arms is {n_arms}, but prices has {len(grid)} entries")
    return grid


def _demand(values: Any, prices: np.ndarray) -> np.ndarray:
    """P(value ≥ price) for each price."""
    if values is None:
        return 1 - prices
    if not hasattr(values, "sf"):
        sample = _numbers("values", values, "a frozen scipy distribution or a sample of numbers")
        return (len(sample) - np.searchsorted(np.sort(sample), prices)) / len(sample)
    demand = values.sf(prices) + (values.pmf(prices) if hasattr(values, "pmf") else 0)
    if np.shape(demand) != prices.shape or np.isnan(demand).any():
        raise ValueError("values must be one distribution with valid parameters; its sf gave NaN")
    return np.minimum(demand, 1)


def _numbers(name: str, value: Any, allowed: str) -> np.ndarray:
    try:
        numbers = np.array(value, float)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be {allowed}; got {value!r}") from None
    if numbers.ndim != 1 or numbers.size == 0 or not np.isfinite(numbers).all():
        raise ValueError(f"{name} must be {allowed}, finite and not empty; got {value!r}")
    return numbers
