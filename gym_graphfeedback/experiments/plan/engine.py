"""Which matches the compiled engine can play, and in what chunks."""

from gym_graphfeedback.experiments.plan.match import Match


def kernel_obstacle(match: Match) -> str | None:
    return "it has no compiled kernel"


def compiled_chunk_size(match: Match) -> int:
    return 1
