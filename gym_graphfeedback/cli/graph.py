"""``graphfeedback graph``"""

import argparse
import json
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any, get_args

from gym_graphfeedback.checks import whole_number
from gym_graphfeedback.cli.figure_file import FigureFile
from gym_graphfeedback.cli.options import add_file_options
from gym_graphfeedback.graphs.loops import SelfLoops, loops_remark
from gym_graphfeedback.graphs.sources import is_graph_file

_READING = ("directed", "self_loops", "format", "encoding", "columns")
_NUMBERS = {
    "independence": "independence number",
    "mas": "largest acyclic subgraph (mas)",
    "clique_cover": "clique cover number",
    "domination": "domination number",
}
_BOUNDS = {"ts_n_bound": "TS-N", "ts_u_bound": "TS-U with ε = 1/t"}
_RATES = {
    "strong": "grows like √T, up to logarithms",
    "weak": "grows like T^(2/3), up to logarithms",
    "none": "is linear in T, as some arm is never revealed",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("graph", metavar="NAME|FILE", help="a file, or a name such as karate or gnp,p=0.3,seed=0")
    add_file_options(parser)
    add(
        "--self-loops",
        choices=get_args(SelfLoops),
        help="which arms reveal themselves (default: all, unless the name brings its own)",
    )
    add("--n-arms", type=int, metavar="K", help="sizes the named graphs (default: 5)")
    add("--horizon", type=int, default=1000, metavar="T", help="for the bounds (default: 1000)")
    add("--time-limit", type=float, default=10, metavar="S", help="solver seconds (default: 10)")
    add("--json", action="store_true", help="print JSON, and draw only if --out is given")
    add("--out", type=Path, metavar="FILE", help="a .png, .pdf or .svg (default: NAME-graph.png)")
    add("--overwrite", action="store_true", help="replace a file that this command did not draw")


def run(args: argparse.Namespace) -> None:
    from gym_graphfeedback.theory import ts_n_bound, ts_u_bound
    from gym_graphfeedback.theory.inputs import one_graph
    from gym_graphfeedback.theory.numbers import numbers_of

    horizon = whole_number("horizon", args.horizon)
    out = args.out or (None if args.json else _default_out(args.graph))
    drawing = out and FigureFile(out, "graph", args.overwrite)
    graph = one_graph(args.graph, args.n_arms, **{name: getattr(args, name) for name in _READING})
    notes = sys.stderr if args.json else sys.stdout
    print(f"{args.graph}: {graph}{loops_remark(graph)}", file=notes, flush=True)

    numbers = numbers_of(graph, args.time_limit)
    report = {**asdict(numbers), "directed": graph.directed, "horizon": horizon}
    holds = report.pop("all_loops")
    report["ts_n_bound"] = ts_n_bound(numbers, horizon) if holds else None
    report["ts_u_bound"] = ts_u_bound(numbers, horizon) if holds else None
    print(json.dumps(report) if args.json else _text(report, holds), flush=True)

    if drawing:
        from gym_graphfeedback.graphs.drawing import graph_figure

        drawing.save(graph_figure(graph))
        print(f"Drew the graph in {drawing.path}", file=notes)


def _default_out(graph: str) -> Path:
    name = Path(graph).stem if is_graph_file(graph) else graph.partition(",")[0]
    return Path(f"{name}-graph.png")


def _text(report: dict[str, Any], all_loops: bool) -> str:
    rows = {title: report[key] for key, title in _NUMBERS.items()}
    if not all_loops:
        rows["domination number, given loops"] = rows.pop("domination number")
    fractional = report["fractional_weak_domination"]
    rows["observability"] = report["observability"]
    rows["weak domination number"] = report["weak_domination"]
    rows["fractional weak domination"] = "not solved" if fractional is None else f"{fractional:,g}"
    lines = ["", *(f"  {title:32}{value}" for title, value in rows.items())]
    if not all(report[key].exact for key in [*_NUMBERS, "weak_domination"]):
        lines.append("Both ends of a range are proved; a longer --time-limit may narrow it.")
    if not all_loops:
        lines += ["", f"The best worst-case regret {_RATES[report['observability']]}."]
        return "\n".join([*lines, "The bounds for TS-N and TS-U need every self-loop.", ""])
    lines += ["", f"Bayesian regret after {report['horizon']:,} rounds is at most:"]
    for key, title in _BOUNDS.items():
        vacuous = "  (says nothing: regret never exceeds T)" * (report[key] >= report["horizon"])
        lines.append(f"  {title:32}{report[key]:,.1f}{vacuous}")
    return "\n".join([*lines, ""])
