"""``Exp3SET``, compiled. It is Exp3.G with γ = 0, and has its own η in its ``tuning``."""

from graphfeedback_agents.adversarial.exp3_g_kernel import (
    PARAMETERS,
    READS_GRAPH,
    prepare,
    reset,
    select,
    update,
)

__all__ = ["PARAMETERS", "READS_GRAPH", "prepare", "reset", "select", "update"]
