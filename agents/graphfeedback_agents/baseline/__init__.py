"""The two ends of graph feedback: agents that ignore side observations, and one that needs all."""

from graphfeedback_agents.baseline.exp3 import Exp3
from graphfeedback_agents.baseline.hedge import Hedge
from graphfeedback_agents.baseline.ts import TS
from graphfeedback_agents.baseline.tsallis_inf import TsallisINF
from graphfeedback_agents.baseline.ucb1 import UCB1

__all__ = ["TS", "UCB1", "Exp3", "TsallisINF", "Hedge"]  # noqa: RUF022
