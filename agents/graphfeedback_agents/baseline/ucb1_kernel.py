"""``UCB1``, compiled."""

from graphfeedback_agents.blind.ucb_n_kernel import (
    PARAMETERS,
    State,
    observe,
    prepare,
    reset,
    select,
)
from graphfeedback_agents.kernels.parts import Feedback, inlined

__all__ = ["PARAMETERS", "prepare", "reset", "select", "update"]


@inlined
def update(state: State, feedback: Feedback) -> None:
    for i, arm in enumerate(feedback.seen):
        if arm == feedback.action:
            observe(state, feedback.seen[i : i + 1], feedback.rewards)
