"""Plays an experiment's missing chunks and pools them."""

from collections.abc import Callable, Iterable
from contextlib import closing

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from gym_graphfeedback.experiments.plan.experiment import Experiment
from gym_graphfeedback.experiments.run.folder import Folder
from gym_graphfeedback.experiments.run.play import Regrets, merge
from gym_graphfeedback.experiments.run.workers import Finished, Task


def run(
    experiment: Experiment,
    workers: Callable[[Iterable[Task]], Finished],
    folder: Folder | None,
    progress: bool,
) -> dict[str, Regrets | str]:
    """Return, by match key, the pooled regrets or the traceback of the agent's failure."""
    matches = {match.key: match for match in experiment.matches}
    chunks = {
        key: {trials: folder and folder.load_chunk(key, trials) for trials in experiment.chunks(m)}
        for key, m in matches.items()
    }
    missing = [
        Task(matches[key], experiment.seed, trials)
        for key in matches
        for trials, regrets in chunks[key].items()
        if regrets is None
    ]
    total = experiment.trials * len(matches)
    reused = total - sum(len(task.trials) for task in missing)
    failures: dict[str, str] = {}
    tasks = (task for task in missing if task.match.key not in failures)

    console = Console(stderr=True, quiet=not progress, highlight=False)
    if reused:
        console.print(f"Reusing {reused:,} of {total:,} trials.")
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    bar = Progress(*columns, console=console, disable=not progress, redirect_stdout=False)
    with bar, closing(workers(tasks)) as finished:
        counter = bar.add_task("Trials", total=total, completed=reused)
        for key, trials, outcome in finished:
            if isinstance(outcome, str):
                failures.setdefault(key, outcome)
                continue
            if folder:
                folder.save_chunk(key, trials, outcome)
            chunks[key][trials] = outcome
            bar.advance(counter, len(trials))
    return {
        key: failures.get(key) or merge([chunk for chunk in chunks[key].values() if chunk])
        for key in matches
    }
