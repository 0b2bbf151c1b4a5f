"""The one loop that plays a trial: the kernel, the world and the regret."""

from collections.abc import Callable
from functools import cache
from types import ModuleType
from typing import Any

import numpy as np

from graphfeedback_agents.kernels import draws
from graphfeedback_agents.kernels.parts import Feedback, Record, signed
from gym_graphfeedback.experiments.run.compiled.cache import compile_cached
from gym_graphfeedback.experiments.run.compiled.world import (
    Edges,
    keep_present,
    pay_by_chance,
    pay_by_table,
)


def loop_for(kernel: ModuleType) -> Callable[..., None]:
    """The compiled ``play`` for this kernel. ``Game`` builds its arguments."""
    return _loop(kernel.reset, kernel.select, kernel.update, getattr(kernel, "READS_GRAPH", None))


@cache
def _loop(reset: Callable, select: Callable, update: Callable, reads: str | None) -> Callable:
    reads_graph, reads_all = reads is not None, reads == "all"

    def play(
        n_rounds: int,
        now: Record,
        rng: Record,
        state: Any,
        trials: np.ndarray,
        trial_arms: np.ndarray,
        curve: np.ndarray,
        table: np.ndarray,
        best_arm: int,
        edges: Edges,
        rows: Any,
        columns: Any,
        revealers: Any,
        room: np.ndarray,
        rewards: np.ndarray,
    ) -> None:
        (starts, targets), horizon = rows, curve[-1].round
        while n_rounds > 0:
            trial, arms = trials[now.trial], trial_arms[now.trial]
            if now.t == 0:
                reset(state)
                draws.seed(rng, trial.agent_seed)

            stop, share = min(horizon, now.t + n_rounds), 1 / (now.trial + 1)
            for t in range(now.t, stop):
                action = signed(select(state, t + 1, rng))
                seen = targets[starts[action] : starts[action + 1]]
                if edges.low < 1:
                    seen = room[: keep_present(edges, trial.edge_key, t, action, seen, True, room)]
                    for arm in seen:
                        arms[arm].seen += 1
                    if reads_graph:
                        for i in range(len(arms) if reads_all else len(seen)):
                            j = i if reads_all else signed(seen[i])
                            first = revealers.starts[j]
                            others, kept = columns[first : revealers.starts[j + 1]], revealers.arms
                            revealers.ends[j] = first + keep_present(
                                edges, trial.edge_key, t, j, others, False, kept[first:]
                            )
                if len(table):
                    reward, regret = pay_by_table(table[t], best_arm, action, seen, rewards)
                else:
                    reward, regret = pay_by_chance(arms, t, action, seen, rewards)
                update(state, Feedback(action, seen, rewards, revealers))

                arms[action].plays += 1
                trial.reward += reward
                trial.regret += regret
                point = curve[now.point]
                if point.round == t + 1:  # Welford's running mean and squares
                    deviation = trial.regret - point.mean
                    point.mean += deviation * share
                    point.squares += deviation * (trial.regret - point.mean)
                    now.point += 1

            n_rounds, now.t = n_rounds - (stop - now.t), stop
            if stop == horizon:
                now.trial, now.t, now.point = now.trial + 1, 0, 0

    return compile_cached(play, update.__module__.rpartition(".")[2])
