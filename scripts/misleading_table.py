"""Replay a reward table built to mislead stochastic learners: TS-N beside the Exp3 family."""

import argparse
import math

import numpy as np

from gym_graphfeedback.experiments import Results, compare

POOLED = "expban,form=pooled"
AGENTS = ["ts-n", "exp3-set", "exp3-g", "exp3-ix", "exp3-dom", "elp", "expban", POOLED]
N_ARMS = 5
MAS = 2  # of the bow-tie, where it is also the independence and the clique cover number


def misleading_table(horizon: int) -> np.ndarray:
    """Rewards for the bow-tie, on which arms 3 and 4 reveal each other and arm 0 sees neither."""
    table = np.zeros((horizon, N_ARMS))
    table[:, 0] = 0.5  # the safe arm
    table[: horizon * 3 // 100, 3] = 1  # the bait: whoever plays it watches arm 4 fail
    table[horizon // 10 :, 4] = 1  # the best arm, once nobody is looking
    return table


def regret_bounds(horizon: int) -> dict[str, float]:
    """Bounds on the expected regret with default tunings. All use Σ p_i / P_i ≤ mas."""
    log_k, gamma = math.log(N_ARMS), 1 / math.sqrt(MAS * horizon)
    # One arm dominates, so Exp3-DOM runs one copy, which spends at most 2 a round.
    budgets = [2**r for r in range((2 * horizon).bit_length())]
    return {
        "exp3-set": math.sqrt(2 * MAS * horizon * log_k),
        "exp3-g": log_k / (2 * gamma) + gamma * horizon * (1 + MAS / (1 - gamma)),
        "exp3-ix": 4 * math.sqrt((N_ARMS + MAS * horizon) * log_k),
        "exp3-dom": sum(2 * math.sqrt(budget * log_k) + 2 for budget in budgets),
        "elp": 2 * math.sqrt(3 * MAS * horizon * log_k),
        POOLED: math.sqrt(2 * MAS * horizon * log_k),
    }


def replay(agents: list[str], horizon: int, trials: int) -> Results:
    table = misleading_table(horizon)
    return compare(agents, graph="two-cliques", rewards=table, horizon=horizon, trials=trials)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--horizon", type=int, default=10_000)
    parser.add_argument("--trials", type=int, default=200)
    parser.add_argument("--figure", default="misleading-table.png")
    args = parser.parse_args()
    results = replay(AGENTS, args.horizon, args.trials)
    table = results.summary().set_index("agent")[["mean_regret", "stderr"]]
    table["bound"] = table.index.map(regret_bounds(args.horizon))
    print(table.round(1).to_string(na_rep="-"))
    figure = results.plot()
    figure.axes[0].set_title("A misleading reward table on the bow-tie")
    figure.savefig(args.figure, dpi=130)


if __name__ == "__main__":
    main()
