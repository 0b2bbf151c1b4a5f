import itertools
import math

import networkx as nx
import numpy as np
import pytest

from gym_graphfeedback.theory import graph_numbers, observability


def weak_numbers(graph, **options):
    numbers = graph_numbers(graph, **options)
    return numbers.observability, numbers.weak_domination, numbers.fractional_weak_domination


@pytest.mark.parametrize(
    ("graph", "self_loops", "kind", "delta", "fractional"),
    [
        ("empty", None, "strong", 0, 0),
        ("apple-tasting", None, "strong", 0, 0),
        ("loopless-clique", None, "strong", 0, 0),
        ("revealing-action", None, "weak", 1, 1),
        ("revealing-action", "all", "strong", 0, 0),
        ("star", "none", "weak", 1, 1),  # the hub is strong, as all leaves reveal it
        ("cycle", "none", "weak", 3, 2.5),
        (nx.cycle_graph(5, nx.DiGraph), "none", "weak", 5, 5),
        ("order", "none", "none", 1, 1),  # nothing reveals arm 0, which reveals the weak arms
        ([[0]], "given", "none", 0, 0),
    ],
)
def test_by_hand(graph, self_loops, kind, delta, fractional):
    assert weak_numbers(graph, self_loops=self_loops) == (kind, (delta, delta), fractional)


def test_against_the_definitions():
    rng, kinds = np.random.default_rng(0), set()
    for _ in range(25):
        n = int(rng.integers(2, 7))
        arcs = rng.random((n, n)) < rng.uniform(0.3, 0.9)
        seen = arcs.any(axis=0)
        weak = seen & ~arcs.diagonal() & ~(arcs | np.eye(n, dtype=bool)).all(axis=0)
        subsets = (s for size in range(n + 1) for s in itertools.combinations(range(n), size))
        delta = next(len(s) for s in subsets if arcs[list(s)].any(axis=0)[weak].all())
        kind, bracket, fractional = weak_numbers(arcs, self_loops="given", time_limit=0)
        assert kind == ("none" if not seen.all() else "weak" if weak.any() else "strong")
        assert math.ceil(fractional) == bracket.lower <= delta <= bracket.upper
        kinds.add(kind)
    assert len(kinds) == 3


def test_a_relaxation_that_was_not_solved_is_not_given(monkeypatch):
    monkeypatch.setattr(observability, "_ALWAYS_SOLVED_ENTRIES", 0)
    assert weak_numbers("cycle", self_loops="none", time_limit=0) == ("weak", (3, 3), None)


def test_a_mixed_diagonal_draws_the_envs_warning():
    with pytest.warns(UserWarning, match="self_loops='given'"):
        assert graph_numbers([[1, 1], [0, 0]]).all_loops
