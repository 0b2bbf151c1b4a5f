"""What the commands that run experiments share: the options of a run, and showing its results."""

import argparse
import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

_TRIALS, _SEED, _ENGINES = 1000, 0, ("numpy", "numba")


def add_run_options(parser: argparse.ArgumentParser) -> None:
    """An option that is not given is None, so that an experiment file can fill it in."""
    add = parser.add_argument
    add(
        "--agents",
        action="extend",
        nargs="+",
        metavar="A",
        help="names (see `graphfeedback agents`), name,key=value, module:Class, MODEL.zip or all "
        "(default: ts-n ts-u ucb-n cohen)",
    )
    add("--trials", type=int, metavar="N", help=f"default: {_TRIALS}")
    add("--seed", type=int, metavar="S", help=f"default: {_SEED}")
    add("--out", metavar="DIR", help="default: a folder under results/, named after the options")
    add("--overwrite", action="store_true", default=None, help="delete the results in DIR first")
    add("--baseline", metavar="A", help="agent that differences are taken from (default: first)")
    add(
        "--bounds",
        action=argparse.BooleanOptionalAction,
        help="draw the regret bounds whose assumptions hold",
    )
    add("--engine", choices=_ENGINES, help="numba is compiled, where it can be (default: numpy)")
    add("--jobs", type=int, metavar="J", help="local processes (default: 1)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


def run_options(args: argparse.Namespace) -> dict[str, Any]:
    """The arguments of ``compare`` that were given with the options above, but for ``out``."""
    return given(
        args,
        "agents",
        "trials",
        "seed",
        "engine",
        "overwrite",
        "baseline",
        "bounds",
        "jobs",
        "scheduler",
    )


def default_folder(command: str, problem: dict[str, Any], args: argparse.Namespace) -> Path:
    """A folder named after all that decides the numbers, so that the same command resumes."""
    decisive = problem | given(args, "agents") | {"trials": _TRIALS, "seed": _SEED}
    decisive |= given(args, "trials", "seed")
    if args.engine not in (None, _ENGINES[0]):
        decisive["engine"] = args.engine
    return Path("results", f"{command}-{hashlib.sha256(repr(decisive).encode()).hexdigest()[:6]}")


def run_and_print(call: Callable[..., Any], out: Path, arguments: dict[str, Any]) -> int:
    from gym_graphfeedback.experiments.report.assemble import AgentError

    try:
        results = call(**{"progress": True} | arguments | {"out": out})
    except AgentError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        command = "the same command" + " without --overwrite" * bool(arguments.get("overwrite"))
        print(f"Interrupted. Finished chunks are in {out}; {command} carries on.", file=sys.stderr)
        return 130
    print(f"\n{results}\n\nTables, figures and report.html are in {out}")
    return 1 if results.failures else 0
