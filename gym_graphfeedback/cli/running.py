"""What ``reproduce`` and ``compare`` share: the options of a run, and showing its results."""

import argparse
import hashlib
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any


def add_run_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--agents",
        nargs="+",
        metavar="A",
        help="names (see `graphfeedback agents`), name,key=value, module:Class, MODEL.zip or all "
        "(default: ts-n ts-u ucb-n cohen)",
    )
    add("--trials", type=int, default=1000, metavar="N", help="default: %(default)s")
    add("--seed", type=int, default=0, metavar="S", help="default: %(default)s")
    add("--out", metavar="DIR", help="default: a folder under results/, named after the options")
    add("--overwrite", action="store_true", help="delete the results in DIR first")
    add("--baseline", metavar="A", help="agent that differences are taken from (default: first)")
    add("--bounds", action="store_true", help="draw the regret bounds whose assumptions hold")
    add("--jobs", type=int, default=1, metavar="J", help="local processes (default: %(default)s)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def run_and_print(call: Callable[..., Any], args: argparse.Namespace, **problem: Any) -> int:
    from gym_graphfeedback.experiments.report.assemble import AgentError

    if args.agents:
        problem["agents"] = args.agents
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())  # for module:Class
    problem |= {"trials": args.trials, "seed": args.seed}
    digest = hashlib.sha256(repr(problem).encode()).hexdigest()[:6]
    out = Path(args.out or f"results/{call.__name__}-{digest}")
    how = {name: getattr(args, name) for name in ("overwrite", "baseline", "bounds", "jobs")}
    try:
        results = call(**problem, **how, out=out, scheduler=args.scheduler, progress=True)
    except AgentError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(f"Interrupted. Finished chunks are in {out}; {_resume(args)}.", file=sys.stderr)
        return 130
    print(f"\n{results}\n\nTables, figures and report.html are in {out}")
    return 1 if results.failures else 0


def _resume(args: argparse.Namespace) -> str:
    return f"the same command{' without --overwrite' if args.overwrite else ''} carries on"
