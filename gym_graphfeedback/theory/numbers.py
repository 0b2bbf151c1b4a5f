"""The numbers that say how much a graph reveals."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

from gym_graphfeedback.graphs.graph import FeedbackGraph
from gym_graphfeedback.graphs.loops import SelfLoops
from gym_graphfeedback.theory import acyclic
from gym_graphfeedback.theory.cliques import CliqueNumbers
from gym_graphfeedback.theory.domination import domination
from gym_graphfeedback.theory.inputs import one_graph
from gym_graphfeedback.theory.observability import Observability, observability, weak_domination
from gym_graphfeedback.theory.solver import Bracket, Deadline


@dataclass(frozen=True)
class GraphNumbers:
    """A graph's size and its numbers. Always, independence ≤ mas ≤ clique cover.

    Attributes:
        arcs: Ordered pairs without self-loops, so an undirected edge counts twice.
        independence: β₀, the most arms with no arc between any two.
        mas: The most arms with no directed cycle among them.
        clique_cover: χ, the fewest groups in each of which all arms reveal each other.
        domination: The fewest arms that together reveal every arm, if each reveals itself.
        observability: ``"strong"`` if each arm has a loop or is revealed by all others,
            ``"none"`` if some arm is never revealed, and else ``"weak"``.
        weak_domination: δ, the fewest arms that together reveal the weakly observable ones.
        fractional_weak_domination: δ*, its linear relaxation; None if the time ran out.
        all_loops: Whether every arm reveals itself.
    """

    arms: int
    arcs: int
    independence: Bracket
    mas: Bracket
    clique_cover: Bracket
    domination: Bracket
    observability: Observability = "strong"
    weak_domination: Bracket = Bracket(0, 0)  # noqa: RUF009 (a tuple cannot change)
    fractional_weak_domination: float | None = 0.0
    all_loops: bool = True


def graph_numbers(
    graph: Any,
    *,
    n_arms: int | None = None,
    directed: bool | None = None,
    self_loops: SelfLoops | None = None,
    time_limit: float = 10,
) -> GraphNumbers:
    """Compute the numbers, or bracket those that the solver does not settle in time.

    ``graph``, ``n_arms``, ``directed`` and ``self_loops`` are as for the environment. The solver
    gets about ``time_limit`` seconds in all, on top of greedy passes over the graph. With 0 (no
    solver) or ``math.inf`` (no limit), the answer does not depend on the machine's speed.

    >>> numbers = graph_numbers("cycle", n_arms=5)
    >>> numbers.independence, numbers.clique_cover
    (Bracket(lower=2, upper=2), Bracket(lower=3, upper=3))
    >>> numbers = graph_numbers("cycle", n_arms=5, self_loops="none")
    >>> numbers.observability, numbers.weak_domination, numbers.fractional_weak_domination
    ('weak', Bracket(lower=3, upper=3), 2.5)
    """
    return numbers_of(
        one_graph(graph, n_arms, directed=directed, self_loops=self_loops), time_limit
    )


def numbers_of(graph: FeedbackGraph, time_limit: float) -> GraphNumbers:
    """The same, of a graph whose loops are settled."""
    if not isinstance(time_limit, Real) or isinstance(time_limit, bool):
        raise TypeError(f"time_limit must be a number of seconds; got {time_limit!r}")
    if not 0 <= float(time_limit) <= math.inf:
        raise ValueError(f"time_limit must be at least 0; got {time_limit}")
    arcs, symmetric = graph.adjacency, graph.symmetric
    either_way = CliqueNumbers(arcs if symmetric else arcs + arcs.T)
    both_ways = either_way if symmetric else CliqueNumbers(arcs.multiply(arcs.T).tocsr())

    # Time that one number leaves unused goes to those after it.
    deadline = Deadline(time_limit)
    weak = weak_domination(graph, deadline.share(1 / 2))
    dominating = domination(arcs, deadline.share(1 / 4))
    beta = either_way.independence(deadline.share(1 / 2 if symmetric else 1 / 3))
    mas = beta if symmetric else acyclic.mas(arcs, deadline.share(1 / 2))
    chi = both_ways.cover(deadline)

    mas = Bracket(max(beta.lower, mas.lower), min(mas.upper, chi.upper))
    beta = Bracket(beta.lower, min(beta.upper, mas.upper))
    chi = Bracket(max(mas.lower, chi.lower), chi.upper)
    classic = graph.n_arms, graph.n_arcs, beta, mas, chi, dominating
    return GraphNumbers(*classic, observability(graph), *weak, all_loops=graph.loops is None)


def regret_numbers(graph: FeedbackGraph, deadline: Deadline) -> tuple[int, int]:
    """Upper bounds on only the two numbers that the regret bounds need: β₀ and mas."""
    arcs = graph.adjacency
    beta = CliqueNumbers(arcs + arcs.T).independence(deadline).upper
    mas = beta if graph.symmetric else acyclic.mas(arcs, deadline).upper
    return min(beta, mas), mas
