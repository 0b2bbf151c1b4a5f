"""Stochastic agents that use the graph."""

from graphfeedback_agents.informed.greedy_lp import GreedyLP
from graphfeedback_agents.informed.ids_lp import IDSLP
from graphfeedback_agents.informed.ids_n import IDSN
from graphfeedback_agents.informed.idsn_lp import IDSNLP
from graphfeedback_agents.informed.ts_dom import TSDom
from graphfeedback_agents.informed.ts_maxn import TSMaxN
from graphfeedback_agents.informed.ucb_lp import UCBLP
from graphfeedback_agents.informed.ucb_maxn import UCBMaxN
from graphfeedback_agents.informed.ucb_ne import UCBNE

__all__ = [  # noqa: RUF022
    "TSDom",
    "TSMaxN",
    "UCBMaxN",
    "UCBNE",
    "IDSN",
    "IDSNLP",
    "IDSLP",
    "GreedyLP",
    "UCBLP",
]
