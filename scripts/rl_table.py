"""Train the RL baselines on the paper's four scenarios, and print the tables of docs/rl.md.

Models already in the folder are reused, so a run that was cut short carries on.
"""

import argparse
from pathlib import Path

import pandas as pd

from gym_graphfeedback.experiments import Results, compare
from gym_graphfeedback.experiments.plan.scenario import PAPER_SCENARIOS
from gym_graphfeedback.rl import train

BANDIT_AGENTS = {name: name for name in ("ts-n", "ts-u", "ucb-n", "cohen")}
BASELINES = {
    "ppo": {},
    "ppo-reward": {"signal": "reward"},
    "a2c": {"algo": "a2c"},
    "dqn": {"algo": "dqn"},
    "recurrent-ppo": {"algo": "recurrent-ppo"},
    "ppo-memoryless": {"observations": "raw"},
}
SEEDS = {"ppo": {}, "ppo-seed-1": {"seed": 1}, "ppo-seed-2": {"seed": 2}}


def trained(folder: Path, scenario: str, runs: dict[str, dict]) -> dict[str, Path]:
    paths = {label: folder / scenario / f"{label}.zip" for label in runs}
    for label, path in paths.items():
        if not path.exists():
            print(f"training {path}", flush=True)
            # Ctrl-C saves a half-trained model, which must not pass for a finished one.
            draft = path.with_stem(f"{label}-draft")
            train(env=PAPER_SCENARIOS[scenario], out=draft, overwrite=True, **runs[label])
            for suffix in (".curve.csv", ".curve.png", ".zip"):
                draft.with_suffix(suffix).replace(path.with_suffix(suffix))
    return paths


def scores(results: Results) -> pd.Series:
    summary = results.summary().set_index("agent")
    return summary.apply(lambda row: f"{row.mean_regret:.1f} ± {row.stderr:.1f}", axis=1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=Path, default=Path("models"), metavar="DIR")
    parser.add_argument("--trials", type=int, default=2000)
    args = parser.parse_args()

    seeds = trained(args.models, "undirected-fixed", SEEDS)
    columns = {}
    for scenario, env in PAPER_SCENARIOS.items():
        agents = BANDIT_AGENTS | trained(args.models, scenario, BASELINES)
        columns[scenario] = scores(compare(agents, env=env, trials=args.trials))
    print(pd.DataFrame(columns).to_string(), end="\n\n", flush=True)

    agents = {"ts-n": "ts-n"} | seeds
    as_trained = compare(agents, trials=args.trials)
    regrets = as_trained.to_frame().groupby("agent", sort=False)["regret"]
    columns = {
        "undirected-fixed": scores(as_trained),
        "99th pct": regrets.quantile(0.99).round(1),
        "karate": scores(compare(agents, trials=args.trials, graph="karate")),
        "horizon 10,000": scores(compare(agents, trials=args.trials, horizon=10_000)),
    }
    print(pd.DataFrame(columns).to_string())


if __name__ == "__main__":
    main()
