"""The rates of Alon et al. (2015): Exp3.G's regret on a strongly and a weakly observable graph.

The last arm's mean is 1/2 plus a gap. Arm 0 pays nothing, and the other three have a mean of 1/2.
Both graphs and all horizons try the same gaps, and the gap with the largest regret counts.
"""

import argparse

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.stats import linregress

from gym_graphfeedback.experiments import compare

GRAPHS = {"loopless-clique": ("strong", "1/2"), "revealing-action": ("weak", "2/3")}
GAPS = [1 / 2, 1 / 4, 1 / 8, 1 / 16, 1 / 32, 1 / 128]


def regrets(graph: str, horizon: int, trials: int, gaps: list[float] = GAPS) -> pd.DataFrame:
    scenarios = {f"{gap:g}": {"means": [0, 0.5, 0.5, 0.5, 0.5 + gap]} for gap in gaps}
    results = compare("exp3-g", graph=graph, horizon=horizon, scenarios=scenarios, trials=trials)
    return results.summary().rename(columns={"scenario": "gap"}).assign(horizon=horizon)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--horizons", type=int, nargs="+", default=[1000 * 2**i for i in range(7)])
    parser.add_argument("--trials", type=int, default=20)
    parser.add_argument("--figure", default="observability-rates.png")
    args = parser.parse_args()

    figure = Figure((6, 4), layout="constrained")
    axes = figure.subplots()
    for index, (graph, (kind, theory)) in enumerate(GRAPHS.items()):
        table = pd.concat([regrets(graph, t, args.trials) for t in args.horizons])
        worst = table.sort_values("mean_regret").groupby("horizon").last()
        fit = linregress(np.log(worst.index), np.log(worst.mean_regret))
        slope = f"slope {fit.slope:.3f} ± {fit.stderr:.3f}, theory {theory}"
        print(f"{graph}: {slope}")
        print(table.pivot(index="horizon", columns="gap", values="mean_regret").round(1))

        colour, margins = f"C{index}", worst.ci_high - worst.mean_regret
        axes.plot(table.horizon, table.mean_regret, ".", color=colour, alpha=0.3)
        axes.plot(worst.index, np.exp(fit.intercept) * worst.index**fit.slope, color=colour)
        label = f"{graph} ({kind}): {slope}"
        axes.errorbar(worst.index, worst.mean_regret, margins, fmt="o", color=colour, label=label)
    axes.set(xscale="log", yscale="log", xlabel="Horizon T", ylabel="Final regret of Exp3.G")
    axes.set_title("The worst gap for each horizon; the other gaps are faint")
    axes.set_xticks(args.horizons, [f"{t:,}" for t in args.horizons])
    axes.set_xticks([], minor=True)
    axes.grid(axis="y", alpha=0.3)
    axes.legend(frameon=False, fontsize="small")
    figure.savefig(args.figure, dpi=120)


if __name__ == "__main__":
    main()
