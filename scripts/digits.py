"""Handwritten digits as a contextual bandit: what a graph over the classes buys.

Guessing a digit also shows whether its neighbours in the graph would have been right. Regret is
the number of wrong guesses in one pass over the 1,797 images. It needs scikit-learn.

The data are Optical Recognition of Handwritten Digits, by E. Alpaydin (1998, UCI Machine
Learning Repository), in the copy that scikit-learn ships.
"""

import argparse

import numpy as np
from sklearn.datasets import load_digits

from gym_graphfeedback.experiments import Results, compare

AGENTS = ["linucb-n", "lints-n", "squarecb-g"]
DIGITS = np.arange(10)
GRAPHS = {
    "empty": "empty",
    "ring": np.isin((DIGITS[:, None] - DIGITS) % 10, (9, 0, 1)),
    "same parity": (DIGITS[:, None] - DIGITS) % 2 == 0,
    "complete": "complete",
}


def guess(agents: list[str], graphs: list[str], trials: int, horizon: int = 1797) -> Results:
    images, digits = load_digits(return_X_y=True)
    return compare(
        agents,
        env="GraphFeedbackBandit-Contextual-v0",
        data=(images / 16, digits),
        scenarios={name: {"graph": GRAPHS[name]} for name in graphs},
        horizon=horizon,
        trials=trials,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=20)
    parser.add_argument("--figure", default="digits.png")
    args = parser.parse_args()
    results = guess(AGENTS, list(GRAPHS), args.trials)
    print(results)
    results.plot().savefig(args.figure, dpi=110)


if __name__ == "__main__":
    main()
