"""Where forgetting pays, and where it does not: sw-ucb-n and d-ts-n against ucb-n and ts-n.

``ucb-n`` explores with ξ = 2 and ``sw-ucb-n`` with 0.6, so the latter also plays without a window.
"""

import argparse
import warnings

from gym_graphfeedback.experiments import compare

NO_WINDOW = "sw-ucb-n,n_switches=0"
AGENTS = ["ucb-n", NO_WINDOW, "sw-ucb-n", "ts-n", "d-ts-n"]
RIVALS = [("sw-ucb-n", "ucb-n"), ("sw-ucb-n", NO_WINDOW), ("d-ts-n", "ts-n")]
MU = [0.3, 0.4, 0.5, 0.6, 0.7]
SCENARIOS = {
    "bow-tie, 5 switches": {"graph": "two-cliques", "n_switches": 5},
    "complete, 5 switches": {"graph": "complete", "n_switches": 5},
    "empty, 5 switches": {"graph": "empty", "n_switches": 5},
    "empty, 30 arms, 5 switches": {"graph": "empty", "n_arms": 30, "n_switches": 5},
    "bow-tie, 5 reversals": {"graph": "two-cliques", "means": [MU, MU[::-1]] * 3},
    "bow-tie, no switch": {"graph": "two-cliques"},
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--horizon", type=int, default=10_000)
    parser.add_argument("--trials", type=int, default=100)
    parser.add_argument("--figure", default="switches.png")
    args = parser.parse_args()
    warnings.filterwarnings("ignore", ".*no guarantee")  # for ucb-n and ts-n, which is the point
    results = compare(AGENTS, scenarios=SCENARIOS, horizon=args.horizon, trials=args.trials)
    print(results)
    for agent, rival in RIVALS:
        print(f"\nThe paired difference of {agent} from {rival}, with its 95% interval")
        rows = results.summary(baseline=rival).set_index(["agent", "scenario"]).loc[agent]
        print(rows.filter(like="diff").round(1).to_string())
    results.plot().savefig(args.figure, dpi=100)


if __name__ == "__main__":
    main()
