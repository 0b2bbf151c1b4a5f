"""``graphfeedback agents``"""

import argparse
import inspect
import re
import textwrap
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

_WIDTH = 80


class _Setting(NamedTuple):
    meaning: str
    traits: str
    facts: str = ""


_SETTINGS = {
    "full": _Setting("every play reveals all", ""),
    "one": _Setting("one undirected graph", "partial uneven"),
    "prob": _Setting("all arcs, with one chance", "partial changing-graph"),
    "vary": _Setting("a changing directed graph", "partial uneven directed changing-graph"),
    "loop": _Setting("missing self-loops", "partial uneven directed no-loops"),
    "gauss": _Setting("Gaussian rewards", "partial uneven gaussian"),
    "table": _Setting("an adversary's rewards", "partial uneven table"),
    "shift": _Setting("changing means", "partial uneven changing-means"),
    "noisy": _Setting("noisy side observations", "partial uneven noisy", "weights"),
    "ctx": _Setting("contexts", "partial uneven contexts", "n_features"),
    "price": _Setting("pricing", "partial uneven directed changing-graph pricing", "prices"),
}
_MARKS = """\
yes: made for it.  warn: runs with a warning, and may not learn.  -: refused.
Graph: told never, after it acts, before it acts, or as one fixed in advance."""
_SYMBOLS = """\
K arms, T rounds, β₀ independence number, mas largest acyclic subgraph, χ clique
cover number, dom domination number, δ weak domination number, r the chance of a
side observation, R the noise bound, α* effective independence number.
"By gaps": the constant depends on the gaps between the means."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has none."""


def run(args: argparse.Namespace) -> None:
    from graphfeedback_agents import AGENTS

    fits = [
        (name, cls.needs_graph, *(_mark(cls, setting) for setting in _SETTINGS.values()))
        for name, cls in AGENTS.items()
    ]
    print(_table([("Name", "Graph", *_SETTINGS), *fits], gap=1), _MARKS, sep="\n\n")
    meanings = [f"{name}: {setting.meaning}" for name, setting in _SETTINGS.items()]
    print(_table(list(zip_longest(meanings[:6], meanings[6:], fillvalue="")), gap=4), end="\n\n")
    print(_table([("Name", "Regret bound", "Source"), *_bounds(AGENTS)], gap=2))
    print(f"\n{_SYMBOLS}")


def _mark(cls: Any, setting: _Setting) -> str:
    from graphfeedback_agents.settings import judge

    offered = {"n_arms", "horizon", *setting.facts.split()}
    parameters = inspect.signature(cls).parameters.values()
    lacks_fact = any(p.default is p.empty and p.name not in offered for p in parameters)
    refusal, caveat = judge(cls, {trait: trait for trait in setting.traits.split()})
    return "-" if refusal or lacks_fact else "warn" if caveat else "yes"


def _bounds(agents: Any) -> list[tuple[str, ...]]:
    """A long bound goes on in the next row."""
    room = _WIDTH - max(map(len, agents)) - max(len(cls.source) for cls in agents.values()) - 4
    rows: list[tuple[str, ...]] = []
    for name, cls in agents.items():
        clauses = re.split(r"(?<=;) | (?=and )", cls.bound) if cls.bound[room:] else [cls.bound]
        lines = [line for clause in clauses for line in textwrap.wrap(clause, room)]
        rows += zip_longest([name], lines, [cls.source], fillvalue="")
    return rows


def _table(rows: Sequence[Sequence[str]], gap: int) -> str:
    widths = [max(map(len, column)) + gap for column in zip(*rows, strict=True)]
    return "\n".join("".join(map(str.ljust, row, widths)).rstrip() for row in rows)
