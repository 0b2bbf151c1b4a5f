"""The rules of a bandit with graph feedback."""

from functools import partial
from typing import Any

import numpy as np

from gym_graphfeedback.checks import one_of, positive_number, whole_number
from gym_graphfeedback.envs.feedback import Cycle, Feedback, Generated, schedule
from gym_graphfeedback.envs.means import Means
from gym_graphfeedback.envs.noise import Stream, arm_keys, uniform
from gym_graphfeedback.envs.problem import MAX_REVEALED_ARMS, REVEALS, Problem, SimpleWorld
from gym_graphfeedback.envs.rewards import DISTRIBUTIONS, Distribution, RewardTable
from gym_graphfeedback.envs.rules import (
    FEW_ARMS,
    Outcome,
    Rounds,
    Rules,
    Trials,
    new_trials,
    of_played,
    outcome,
)
from gym_graphfeedback.graphs.graph import FeedbackGraph
from gym_graphfeedback.graphs.sources import as_graph, is_graph_file, listed_graphs

ERDOS_RENYI_EDGE_PROB = (0.0, 0.2)


class GraphRules(Rules):
    """Takes the arguments that ``GraphFeedbackBanditEnv`` documents."""

    def __init__(
        self,
        *,
        graph: Any = None,
        n_arms: int | None = None,
        directed: bool | None = None,
        edge_prob: Any = None,
        horizon: int = 1000,
        means: Any = None,
        rewards: Any = "bernoulli",
        reward_std: float = 1.0,
        reward_concentration: float = 2.0,
        reveal: str = "never",
        format: str | None = None,
        encoding: str | None = None,
    ):
        one_of("directed", directed, (None, True, False))
        one_of("reveal", reveal, ("never", "after", "before"))
        self.horizon = whole_number("horizon", horizon)
        self.directed, self.reveal = directed, reveal
        n_arms = None if n_arms is None else whole_number("n_arms", n_arms)
        self.model = _reward_model(
            rewards, reward_std, reward_concentration, self.horizon, encoding
        )
        if isinstance(self.model, Distribution) and self.model.name == "gaussian":
            self.reward_std = self.model.std
        self.means = Means(means, bounded=self.reward_std is None, encoding=encoding)
        sized_by: Means | RewardTable = self.means
        if isinstance(self.model, RewardTable):
            if means is not None:
                raise ValueError("means cannot be combined with a table of rewards")
            sized_by = self.model

        if graph is None:
            graph = "order" if directed else "two-cliques"
        if edge_prob is None:
            is_random = isinstance(graph, str) and graph == "erdos-renyi"
            edge_prob = ERDOS_RENYI_EDGE_PROB if is_random else 1
        if format is not None and not any(map(is_graph_file, listed_graphs(graph))):
            raise ValueError(f"format={format!r} applies only if graph is a file")
        read = partial(as_graph, directed=directed, format=format, encoding=encoding)
        graphs = schedule(graph, n_arms or sized_by.n_arms, read)
        self.feedback, self.labels = Feedback(graphs, edge_prob), graphs.labels
        if n_arms not in (None, self.n_arms):
            raise ValueError(f"n_arms is {n_arms}, but the graph has {self.n_arms} arms")
        if reveal != "never" and self.n_arms > MAX_REVEALED_ARMS:
            raise ValueError(
                f"reveal={reveal!r} is limited to {MAX_REVEALED_ARMS:,} arms; the graph has "
                f"{self.n_arms:,}. Hand a fixed graph to the agent with graph= instead"
            )
        sized_by.bind(self.labels)

        self.calls_user_code = isinstance(graphs, Generated)
        if isinstance(graphs, Cycle) and len(graphs.members) == 1 and self.feedback.low == 1:
            self.fixed_graph = graphs.members[0]

    def problem(self) -> Problem:
        graphs, low, high = self.feedback.schedule, self.feedback.low, self.feedback.high
        model, size = self.model, {"n_arms": self.n_arms, "horizon": self.horizon}
        settings: dict[str, Any] = size | {"edge_prob": [low, high]}
        traits, table, best_arms, means, simple = {}, None, None, None, None
        first = graphs.graphs(np.zeros(1, np.uint64), 0)[0]
        if isinstance(graphs, Cycle):
            settings |= {"directed": graphs.directed, "graph": graphs.members}
            text = str(first)
            if len(graphs.members) > 1:
                text += f" (the first of {len(graphs.members)} graphs)"
            if low < 1:
                text += f", each present with chance {low:g}" + f" to {high:g}" * (high > low)
        else:
            settings |= {"directed": self.directed, "graph": graphs.function}
            text = f"{self.n_arms:,} arms, a new graph each round"
        if self.fixed_graph is None:
            traits["changing-graph"] = "the graph changes"
        if self.fixed_graph is None or first.n_arcs < self.n_arms * (self.n_arms - 1):
            traits["partial"] = "a play does not reveal every arm"
        if graphs.directed if self.fixed_graph is None else not first.symmetric:
            traits["directed"] = "some arms reveal others that do not reveal them"
        if isinstance(model, RewardTable):
            kind, table = "table", model.values
            best_arms = tuple(np.flatnonzero(model.means == model.means.max()).tolist())
            settings["rewards"] = table
            traits["table"] = "a reward table is not drawn from a distribution"
        else:
            kind, source = model.name, self.means.source
            means = None if callable(source) else self.means.fixed
            settings |= {"means": source if callable(source) else means, "rewards": kind}
            if kind == "gaussian":
                settings["reward_std"] = model.std
                traits["gaussian"] = "rewards are Gaussian, so not in [0, 1]"
            if kind == "beta":
                settings["reward_concentration"] = model.concentration
        cycle = graphs.members if isinstance(graphs, Cycle) else ()
        if len(cycle) == 1 and kind in ("bernoulli", "table"):
            simple = SimpleWorld(first, (low, high), table, self.seeded_trials)
        shown = self.n_arms <= MAX_REVEALED_ARMS
        return Problem(
            n_arms=self.n_arms,
            horizon=self.horizon,
            labels=self.labels,
            description=text,
            cells=self.n_arms,
            rewards=kind,
            reward_std=self.reward_std,
            means=means,
            uniform_prior=table is None and self.means.source is None,
            best_arms=best_arms,
            fixed_graph=self.fixed_graph,
            graph_cycle=cycle if cycle and low == 1 else None,
            graph_size=first.n_arms + first.n_arcs,
            reveals=REVEALS if shown else ("never",),
            why_hidden=None
            if shown
            else f"graphs are shown for at most {MAX_REVEALED_ARMS:,} arms",
            facts=size | ({} if self.reward_std is None else {"reward_std": self.reward_std}),
            traits=traits,
            settings=settings,
            simple_world=simple,
            graph_at=self.seeded_graph,
        )

    def known_links(self) -> FeedbackGraph:
        if not isinstance(self.feedback.schedule, Cycle):
            return super().known_links()
        first, *others = (graph.adjacency for graph in self.feedback.schedule.members)
        return FeedbackGraph(sum(others, first), self.labels, directed=True)

    def start(self, keys: np.ndarray) -> Trials:
        if isinstance(self.model, RewardTable):
            means = np.tile(self.model.means, (len(keys), 1))
        else:
            means = self.means.draw(keys)
        return new_trials(keys, arm_keys(keys, Stream.REWARDS, self.n_arms), means)

    def play(self, trials: Trials, t: Rounds, actions: np.ndarray) -> Outcome:
        mask = self.feedback.revealed(trials.keys, t, actions)
        if isinstance(self.model, RewardTable):
            rewards = self.model.values[t]
            regret = self.model.best_rewards[t] - of_played(rewards, actions)
            return outcome(mask, rewards, actions, regret)
        if self.n_arms <= FEW_ARMS:
            u = uniform(trials.reward_keys, np.asarray(t)[..., None])
            rewards = self.model.rewards(trials.means, u)
        else:
            seen = np.flatnonzero(mask)
            u = uniform(trials.reward_keys.take(seen), t)
            draws = self.model.rewards(trials.means.take(seen), u)
            rewards = np.zeros(mask.shape, draws.dtype)
            rewards.put(seen, draws)
        return outcome(mask, rewards, actions, of_played(trials.gaps, actions))

    def graph_at(self, trials: Trials, t: int) -> list[FeedbackGraph]:
        return self.feedback.graphs(trials.keys, t)

    def revealed_graphs(self, trials: Trials, rounds_played: int) -> dict[str, np.ndarray]:
        if self.reveal == "never":
            return {}
        if rounds_played == 0:
            graphs = {"graph": np.zeros((*trials.means.shape, self.n_arms), np.int8)}
        else:
            graphs = {"graph": self.feedback.matrices(trials.keys, rounds_played - 1)}
        if self.reveal == "before":
            coming = min(rounds_played, self.horizon - 1)
            graphs["next_graph"] = self.feedback.matrices(trials.keys, coming)
        return graphs


def _reward_model(
    rewards: Any, std: float, concentration: float, horizon: int, encoding: str | None
) -> Distribution | RewardTable:
    std = positive_number("reward_std", std)
    concentration = positive_number("reward_concentration", concentration)
    name = rewards if isinstance(rewards, str) else None
    if std != 1 and name != "gaussian":
        raise ValueError(f"reward_std={std} needs rewards='gaussian'")
    if concentration != 2 and name != "beta":
        raise ValueError(f"reward_concentration={concentration} needs rewards='beta'")
    if name in DISTRIBUTIONS:
        return Distribution(name, std, concentration)
    return RewardTable(rewards, horizon, encoding)
