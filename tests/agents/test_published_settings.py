"""Whole runs in the other published settings: short forms of the scripts' measurements."""

import numpy as np
import pytest

from gym_graphfeedback.experiments import compare
from scripts import digits
from scripts.misleading_table import POOLED, regret_bounds, replay
from scripts.observability_rates import regrets
from scripts.reference_regrets import INSTANCES, REFERENCES, TOLERANCE, measure

# One for each agent. squarecb-g is too slow, and plays the digits below.
CHEAP = {r.agent: r for r in REFERENCES if r.horizon == 1000 and r.stderr}
del CHEAP["squarecb-g"], CHEAP["random"]


@pytest.mark.parametrize("reference", CHEAP.values(), ids=CHEAP)
def test_reference_regrets(reference):
    *_, distance = measure(reference._replace(trials=20))
    assert abs(distance) < TOLERANCE


def test_exp3_gs_regret_grows_faster_on_a_weakly_observable_graph():
    def slope(graph):
        short, long = (regrets(graph, t, trials=20, gaps=[0.5]).mean_regret[0] for t in (200, 1600))
        return np.log(long / short) / np.log(8)

    midway = (1 / 2 + 2 / 3) / 2
    assert slope("loopless-clique") < midway < slope("revealing-action") < 0.75


def test_pooled_expban_keeps_its_bound_on_the_table_that_fools_the_two_level_form():
    regret = replay([POOLED], horizon=10_000, trials=10).summary().loc[0]
    assert regret.mean_regret + 4 * regret.stderr < regret_bounds(10_000)[POOLED]


def assert_clearly_less(first, second):
    differences = first - second
    assert differences.mean() + 4 * differences.std(ddof=1) / len(differences) ** 0.5 < 0


def test_a_graph_over_the_digits_saves_mistakes():
    graphs = ["empty", "same parity"]
    mistakes = digits.guess(digits.AGENTS, graphs, trials=5, horizon=150).final_regrets
    for agent in digits.AGENTS:
        assert_clearly_less(mistakes["same parity", agent], mistakes["empty", agent])


def test_forgetting_pays_when_the_means_switch():
    agents = ["ucb-n", "sw-ucb-n", "ts-n", "d-ts-n"]
    with pytest.warns(UserWarning, match="ts-n on .*no guarantee"):
        results = compare(agents, graph="complete", n_switches=5, horizon=1200, trials=20)
    regret = {agent: values for (_, agent), values in results.final_regrets.items()}
    assert_clearly_less(regret["sw-ucb-n"], regret["ucb-n"])
    assert_clearly_less(regret["d-ts-n"], regret["ts-n"])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("agents", "settings"),
    [
        (["exp3-wix", "ts", "ucb1", "exp3", "tsallis-inf"], INSTANCES["noisy"]),
        (["exp3-res"], {"graph": "erdos-renyi"}),
        (["ucb-ne", "ftrl-bobw", "expban,form=pooled"], {"graph": "gnp,p=0.5"}),
        (["squarecb-g"], INSTANCES["contexts"] | {"graph": "revealing-action"}),
        (["hedge", "expban,form=pooled"], {"graph": "complete", "rewards": np.eye(5)}),
    ],
)
def test_agents_play_their_settings_without_a_warning(agents, settings):
    assert not compare(agents, horizon=5, trials=2, **settings).failures


@pytest.mark.parametrize(
    ("agent", "settings"),
    [
        ("exp3-res", {"graph": "two-cliques", "edge_prob": 0.5}),
        ("exp3-res", {"graph": "empty"}),
        ("exp3-g", {"graph": "complete", "self_loops": "none", "edge_prob": 0.9}),
        ("expban", {"graph": "complete", "rewards": np.eye(5)}),
        ("ftrl-bobw", {"graph": np.tri(3)}),
        ("ts", {"graph": "apple-tasting"}),
    ],
)
def test_a_lost_guarantee_draws_a_warning(agent, settings):
    with pytest.warns(UserWarning, match="no guarantee"):
        compare([agent], horizon=5, trials=2, **settings)


@pytest.mark.parametrize(
    ("agent", "settings"),
    [
        ("hedge", {"graph": "two-cliques"}),
        ("exp3-wix", {}),
        ("linucb-n", {}),
        ("ucb-ne", {"graph": "loopless-clique"}),
    ],
)
def test_the_rest_is_refused(agent, settings):
    with pytest.raises(ValueError, match=f"{agent} cannot run"):
        compare([agent], horizon=5, trials=2, **settings)
