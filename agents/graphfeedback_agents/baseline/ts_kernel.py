"""``TS``, compiled."""

from graphfeedback_agents.blind.ts_n_kernel import (
    PARAMETERS,
    State,
    obstacle,
    prepare,
    reset,
    select,
)
from graphfeedback_agents.kernels import thompson
from graphfeedback_agents.kernels.parts import Feedback, inlined

__all__ = ["PARAMETERS", "obstacle", "prepare", "reset", "select", "update"]


@inlined
def update(state: State, feedback: Feedback) -> None:
    thompson.observe(state.posteriors, feedback.action, feedback.rewards[feedback.action])
