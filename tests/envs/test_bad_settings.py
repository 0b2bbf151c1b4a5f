import gymnasium as gym
import networkx as nx
import numpy as np
import pytest
from scipy import stats

ENV = "gym_graphfeedback:GraphFeedbackBandit-v0"


@pytest.mark.parametrize(
    ("settings", "error", "message"),
    [
        ({"graph": "bowtie"}, ValueError, "'bowtie'.*two-cliques, disjoint-cliques"),
        ({"graph": "missing.txt"}, FileNotFoundError, "missing.txt"),
        ({"graph": np.ones((2, 3))}, ValueError, r"square.*\(2, 3\)"),
        ({"graph": [[0, 1], [1]]}, ValueError, "rows differ"),
        ({"graph": [[0, np.nan], [1, 0]]}, ValueError, "NaN"),
        ({"graph": np.eye(4).astype(str)}, TypeError, "numbers"),
        ({"graph": []}, ValueError, "square"),
        ({"graph": nx.Graph()}, ValueError, "no nodes"),
        ({"graph": 5}, TypeError, "graph must be"),
        ({"graph": ["karate", np.eye(2)]}, ValueError, r"graph\[1\] has 2 arms"),
        ({"graph": [nx.empty_graph("ab"), nx.empty_graph("ac")]}, ValueError, "lacks the node 'b'"),
        ({"graph": "karate", "n_arms": 5}, ValueError, "n_arms is 5.*34"),
        ({"graph": "complete", "n_arms": 500_000}, ValueError, "limit"),
        ({"n_arms": 0}, ValueError, "n_arms.*0"),
        ({"n_arms": 2.5}, TypeError, "n_arms.*2.5"),
        ({"horizon": 0}, ValueError, "horizon"),
        ({"directed": "yes"}, ValueError, "directed"),
        ({"edge_prob": 1.5}, ValueError, "edge_prob.*1.5"),
        ({"edge_prob": (0.5, 0.2)}, ValueError, "edge_prob"),
        ({"edge_prob": np.nan}, ValueError, "edge_prob"),
        ({"edge_prob": "0.5"}, TypeError, "edge_prob"),
        ({"means": [0.5, 1.2]}, ValueError, r"\[0, 1\].*1.2 for arm 1"),
        ({"means": [0.5, np.nan]}, ValueError, "nan"),
        ({"means": [0.5, np.inf], "rewards": "gaussian"}, ValueError, "finite"),
        ({"means": [0.5], "n_arms": 3}, ValueError, "1 values.*3 arms"),
        ({"means": 0.5}, ValueError, "means must be"),
        ({"means": {0: 0.5, 7: 0.1}}, ValueError, "names 7"),
        ({"means": {0: 0.5}, "n_arms": 2}, ValueError, "no entry for arm 1"),
        ({"means": lambda rng: [2.0]}, ValueError, r"\[0, 1\]"),
        ({"rewards": "normal"}, ValueError, "bernoulli, beta, gaussian"),
        ({"rewards": "missing.csv"}, FileNotFoundError, "missing.csv"),
        ({"rewards": np.zeros((9, 2))}, ValueError, "row 9.*horizon is 1000"),
        ({"rewards": [[0, 1], [0, None]], "horizon": 2}, ValueError, "row 2, column 2.*empty"),
        ({"rewards": [[0, 1], [0]], "horizon": 2}, ValueError, "row 2"),
        ({"rewards": [[0, 3]], "horizon": 1}, ValueError, "row 1, column 2.*3"),
        ({"rewards": [[0, 1]], "horizon": 1, "n_arms": 3}, ValueError, "2 columns"),
        ({"rewards": [[0, 1]], "horizon": 1, "means": [0, 1]}, ValueError, "combined"),
        ({"reward_std": 0.5}, ValueError, "needs rewards='gaussian'"),
        ({"rewards": "gaussian", "reward_std": 0}, ValueError, "reward_std"),
        ({"reveal": "always"}, ValueError, "'never', 'after', 'before'"),
        ({"reveal": "after", "graph": "path", "n_arms": 2049}, ValueError, "2,048"),
        ({"format": "gml"}, ValueError, "format.*file"),
        ({"arms": 3}, TypeError, "unexpected keyword argument 'arms'.*n_arms"),
        ({"graph": "karatte"}, ValueError, "did you mean 'karate'"),
        ({"graph": "gnp"}, ValueError, "gnp needs p"),
        ({"graph": "gnp,q=0.1"}, ValueError, "no parameter 'q'; it takes p, seed"),
        ({"graph": "gnp,p=1.1"}, ValueError, r"p of graph gnp.*\[0, 1\].*1.1"),
        ({"graph": "gnp,p=(0.5,0.1)"}, ValueError, "low, high"),
        ({"graph": "gnp,p=0.1,p=0.2"}, ValueError, "p twice"),
        ({"graph": "grid,seed=1"}, ValueError, "not random"),
        ({"graph": "watts-strogatz,k=3,p=0"}, ValueError, "even"),
        ({"graph": "barabasi-albert,m=5"}, ValueError, "at least 6 arms"),
        ({"graph": ["gnp,p=0.1", "star"]}, ValueError, "seed=0"),
        ({"graph": lambda rng, means: np.eye(means.size)}, AttributeError, "PerTrial"),
        ({"graph": "apple-tasting", "n_arms": 3}, ValueError, "has 2 arms"),
        ({"self_loops": False}, ValueError, "self_loops.*'given'"),
        ({"columns": (0, 1)}, ValueError, "columns.*table"),
        ({"edge_prob": [[1, -0.3], [0, 1]]}, ValueError, r"edge_prob.*-0.3 from arm 0 to arm 1"),
        ({"edge_prob": [[1, np.nan], [0, 1]]}, ValueError, "edge_prob.*NaN"),
        ({"edge_prob": np.ones((4, 3))}, ValueError, r"edge_prob.*\(4, 3\)"),
        ({"edge_prob": np.ones((4, 4)), "n_arms": 5}, ValueError, "edge_prob has 4"),
        ({"edge_prob": np.ones((4, 4)), "graph": "karate"}, ValueError, "must be 34 × 34"),
        ({"edge_prob": "weight"}, ValueError, "no weights"),
        ({"edge_prob": "weight", "graph": "karate"}, ValueError, r"\[0, 1\]; got 4"),
        ({"edge_prob": "missing.csv"}, FileNotFoundError, "missing.csv"),
        ({"means": [[0, 1], [0, 2]]}, ValueError, "arm 1 in row 2"),
        ({"means": [[0, 1]] * 3, "horizon": 2}, ValueError, "3 rows"),
        ({"n_switches": 1000}, ValueError, "less than horizon"),
        ({"n_switches": 1, "means": [0, 1]}, ValueError, "one row for each stretch"),
        ({"means_in_info": "no"}, ValueError, "means_in_info"),
    ],
)
@pytest.mark.parametrize("make", [gym.make, gym.make_vec])
def test_bad_settings_name_the_cause(make, settings, error, message):
    with pytest.raises(error, match=message):
        make(ENV, **settings)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"reveal": "after"}, "buyer's value"),
        ({"prices": [0.5, 0.2]}, "rise strictly"),
        ({"prices": [5, 10]}, "divide"),
        ({"prices": [0.5], "n_arms": 2}, "n_arms is 2"),
        ({"values": []}, "not empty"),
        ({"values": stats.beta(-1, 1)}, "valid parameters"),
    ],
)
def test_bad_pricing_settings(settings, message):
    with pytest.raises(ValueError, match=message):
        gym.make("gym_graphfeedback:GraphFeedbackBandit-Pricing-v0", **settings)


@pytest.mark.parametrize(
    ("variant", "settings", "message"),
    [
        ("Noisy", {"weights": 0.3}, "weights must be a K × K matrix"),
        ("Noisy", {"weights": [[1, 1.5], [0, 1]]}, r"weights must lie in \[0, 1\]; got 1.5"),
        ("Noisy", {"weights": np.eye(2), "n_arms": 3}, "weights has 2 arms"),
        ("Noisy", {"noise_bound": -1}, "noise_bound"),
        ("Contextual", {"n_features": 0}, "n_features"),
        ("Contextual", {"label": "kind"}, "no data"),
        ("Contextual", {"data": (np.eye(2), [0, 1]), "n_arms": 3}, "2 classes.*3 arms"),
        ("Contextual", {"data": (np.eye(2), [0, 1]), "n_features": 3}, "data has 2"),
        ("Contextual", {"data": (np.eye(2), [0, 1]), "graph": [("a", "b")]}, "no such node"),
    ],
)
def test_bad_noise_and_contexts(variant, settings, message):
    with pytest.raises((TypeError, ValueError), match=message):
        gym.make(f"gym_graphfeedback:GraphFeedbackBandit-{variant}-v0", **settings)


@pytest.mark.parametrize(
    ("variant", "settings"),
    [
        *(
            (variant, {name: 10**12})
            for variant in ("", "-Noisy", "-Contextual", "-Pricing")
            for name in ("num_envs", "n_arms", "horizon")
        ),
        ("", {"num_envs": 10**6, "n_arms": 10**6, "graph": "path"}),
        ("", {"num_envs": 10**4, "n_arms": 2000, "graph": "path", "reveal": "after"}),
        ("", {"num_envs": 10**5, "n_arms": 200, "graph": "gnp,p=0.5"}),
        ("", {"n_arms": 10**6, "graph": "gnp,p=0.5"}),
        ("", {"n_arms": 10**6, "graph": "geometric,radius=0.5"}),
        ("", {"means": range(10**12)}),
        ("", {"means": np.broadcast_to(0.5, (10**9, 1000))}),
        ("-Pricing", {"prices": range(10**12)}),
        ("-Noisy", {"n_arms": 10**6}),
        ("-Contextual", {"n_features": 10**12}),
        ("-Contextual", {"n_features": 10**4, "n_arms": 10**5, "graph": "empty"}),
    ],
)
def test_limits_come_before_the_memory_is_spent(variant, settings):
    with pytest.raises(ValueError, match="limit"):
        gym.make_vec(f"gym_graphfeedback:GraphFeedbackBandit{variant}-v0", **settings)
