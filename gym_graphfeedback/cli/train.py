"""``graphfeedback train``: train a stable-baselines3 model and save it for ``compare``."""

import argparse
from pathlib import Path

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from gym_graphfeedback.cli.options import add_env_options, env_settings

ALGORITHMS = ("ppo", "a2c", "dqn", "recurrent-ppo")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--algo", choices=ALGORITHMS, default="ppo", help="default: %(default)s")
    add("--out", type=Path, required=True, metavar="MODEL.zip", help="the curve goes beside it")
    add("--overwrite", action="store_true", help="replace an existing model")
    add("--steps", type=int, metavar="N", help="rounds of experience (default: by the recipe)")
    add("--seed", type=int, default=0, metavar="S", help="default: %(default)s")
    add(
        "--signal",
        choices=("regret", "reward"),
        default="regret",
        help="learn from minus the regret (the default) or from the ordinary reward",
    )
    add(
        "--observations",
        choices=("statistics", "graph", "raw"),
        help="per-arm statistics (the default, but raw for recurrent-ppo); graph adds which arms "
        "reveal which, for one model that plays any graph",
    )
    add(
        "--reveal",
        choices=("never", "before"),
        help="with --observations graph, before shows the model each coming graph (default: never)",
    )
    add_env_options(parser)


def run(args: argparse.Namespace) -> None:
    from gym_graphfeedback.rl import train

    console = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    bar = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    task = bar.add_task(args.algo, total=None)
    next_line = 0.0

    def show(done: int, total: int, regret: float | None) -> None:
        nonlocal next_line
        label = args.algo if regret is None else f"{args.algo}, regret {regret:.1f}"
        bar.update(task, completed=done, total=total, description=label)
        if bar.disable and done >= next_line:  # a log file gets a line every tenth of the way
            console.print(f"{done:,} of {total:,} steps: {label}")
            next_line = (10 * done // total + 1) * total / 10

    try:
        with bar:
            model, curve = train(
                args.algo,
                args.env,
                steps=args.steps,
                seed=args.seed,
                signal=args.signal,
                observations=args.observations,
                out=args.out,
                overwrite=args.overwrite,
                progress=show,
                **env_settings(args),
            )
    except KeyboardInterrupt as interrupt:
        for note in getattr(interrupt, "__notes__", ()):
            console.print(note)
        raise
    print(f"Saved {args.out} after {model.num_timesteps:,} steps, with its curve beside it.")
    if not curve.empty:
        _, regret, stderr = curve.iloc[-1]
        print(f"Regret of the last training trials: {regret:.1f} ± {stderr:.1f}")
