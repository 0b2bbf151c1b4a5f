"""Where each agent spent its rounds: on the graph, or arm by arm if there is none to show."""

import math
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from gym_graphfeedback.experiments.report.figures.heat_map import heat_maps
from gym_graphfeedback.experiments.report.figures.panels import wrapped
from gym_graphfeedback.graphs.drawing import PLAIN_TEXT, SKY, Picture, Sketch, short_label

_SEEN = LinearSegmentedColormap.from_list("seen", ["#FFFFFF", SKY, "#1B84C2"])
_FULL_RADIUS = 0.3  # of an arm that is played in every round
MOST_LINKS, _MOST_LABELS, _MOST_ARMS = 3000, 40, 15
_SIDE, _TITLE, _KEY = 2.7, 0.55, 0.65  # inches


def plays_on_graph(picture: Picture, counts: pd.DataFrame, horizon: int) -> Figure:
    """A panel for each agent. An arm's area shows its plays, and its colour its observations."""
    agents = counts.groupby("agent", sort=False)
    columns = min(len(agents), 4)
    rows = math.ceil(len(agents) / columns)
    width, height = _SIDE * columns, (_SIDE + _TITLE) * rows + _KEY
    figure = Figure((width, height))
    shading = ScalarMappable(Normalize(0, counts["observations"].max() / horizon or 1), _SEEN)
    for i, (agent, own) in enumerate(agents):
        left, bottom = _SIDE * (i % columns), height - (_SIDE + _TITLE) * (i // columns + 1)
        axes = figure.add_axes((left / width, bottom / height, _SIDE / width, _SIDE / height))
        played, seen = own[["plays", "observations"]].to_numpy().T / horizon
        shown = picture.arms
        sketch = Sketch(axes, picture.points, margin=_FULL_RADIUS + 0.02)
        sketch.graph(picture.part, 0.6, MOST_LINKS)
        large_first = np.argsort(-played[shown], kind="stable")
        radii = _FULL_RADIUS * np.sqrt(played[shown][large_first])
        sketch.nodes(shading.to_rgba(seen[shown][large_first]), large_first, radii)
        if len(shown) <= _MOST_LABELS:
            sketch.labels(picture.part)
        top = np.argsort(-played, kind="stable")[:2]
        most = ", ".join(f"{short_label(picture.graph.labels[a])} ({played[a]:.1%})" for a in top)
        title = wrapped(agent, 30).replace("\n", " ")[:34]
        axes.set_title(title, fontsize=10, fontweight="bold", y=1.06, pad=0, **PLAIN_TEXT)
        axes.text(
            0.5, 1, f"most: {most}", size=7.5, ha="center", transform=axes.transAxes, **PLAIN_TEXT
        )
    key = figure.add_axes((0.5 - 1.1 / width, 0.47 / height, 2.2 / width, 0.1 / height))
    figure.colorbar(shading, key, orientation="horizontal", format=PercentFormatter(1))
    key.tick_params(labelsize=8)
    key.set_xlabel("Rounds in which the arm is observed", fontsize=8)
    return figure


def plays_by_arm(labels: Sequence[Hashable], counts: pd.DataFrame, horizon: int) -> Figure:
    """The share of the rounds that each agent gave to each of the most played arms."""
    shares = counts.pivot(index="agent", columns="arm", values="plays") * (100 / horizon)
    arms = sorted(shares.max().nlargest(_MOST_ARMS).index)
    shares = shares.loc[counts["agent"].unique(), arms].rename_axis(index=None)
    name = "arm" if len(arms) == len(labels) else f"the {len(arms)} most played arms"
    shares.columns = pd.Index([short_label(labels[arm]) for arm in arms], name=name)
    return heat_maps({"": shares}, "Plays, % of rounds", log=False)
