"""Options that several commands share."""

import argparse
from typing import Any

from gym_graphfeedback.envs.common import DEFAULT_ENV
from gym_graphfeedback.files import FORMATS

_SETTINGS = (
    *("graph", "directed", "format", "encoding", "n_arms", "edge_prob", "horizon"),
    *("means", "rewards", "reward_std", "reward_concentration", "prices"),
)


def add_file_options(parser: Any) -> None:
    parser.add_argument(
        "--directed",
        action=argparse.BooleanOptionalAction,
        help="read each row of an edge list as one arc, or make every arc two-way",
    )
    parser.add_argument("--format", choices=FORMATS, metavar="NAME", help=", ".join(FORMATS))
    parser.add_argument("--encoding", help="text encoding of the files, such as cp1252")


def add_env_options(parser: argparse.ArgumentParser) -> None:
    add = (group := parser.add_argument_group("environment")).add_argument
    add("--env", default=DEFAULT_ENV, metavar="ID", help="default: %(default)s")
    add("--graph", metavar="NAME|FILE", help="default: two-cliques, or order if directed")
    add_file_options(group)
    add("--n-arms", type=int, metavar="K", help="sizes the named graphs and the price grid")
    add("--edge-prob", type=float, nargs="+", metavar="P", help="a chance, or a range LOW HIGH")
    add("--horizon", type=int, metavar="T", help="rounds per trial (default: 1000)")
    add("--means", nargs="+", metavar="M", help="one mean per arm, or a CSV of label and mean")
    add("--rewards", metavar="NAME|FILE", help="bernoulli, beta, gaussian or a CSV table")
    add("--reward-std", type=float, metavar="S", help="deviation of Gaussian rewards")
    add("--reward-concentration", type=float, metavar="C", help="a + b of Beta rewards")
    add("--prices", type=float, nargs="+", metavar="P", help="for the pricing env")


def env_settings(args: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments for ``gym.make(args.env, ...)`` that were given."""
    settings = {name: getattr(args, name) for name in _SETTINGS if getattr(args, name) is not None}
    if args.edge_prob is not None and len(args.edge_prob) == 1:
        settings["edge_prob"] = args.edge_prob[0]
    if args.means is not None:
        settings["means"] = _means(args.means)
    return settings


def _means(words: list[str]) -> list[float] | str:
    try:
        return [float(part) for word in words for part in word.split(",") if part]
    except ValueError:
        if len(words) > 1:
            raise ValueError(f"--means takes numbers or one CSV file; got {words}") from None
        return words[0]
