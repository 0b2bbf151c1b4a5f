"""``Random``, compiled. Its state is the number of arms."""

from scipy.sparse import csr_array

from graphfeedback_agents.blind.uniform import Random
from graphfeedback_agents.kernels.draws import below
from graphfeedback_agents.kernels.parts import Feedback, Record, inlined

PARAMETERS = ()


def prepare(agent: Random, arcs: csr_array) -> int:
    return agent.n_arms


@inlined
def reset(n_arms: int) -> None:
    pass


@inlined
def select(n_arms: int, t: int, rng: Record) -> int:
    return below(rng, n_arms)


@inlined
def update(n_arms: int, feedback: Feedback) -> None:
    pass
