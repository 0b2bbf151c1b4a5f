"""Agents that forget, for means that change."""

from graphfeedback_agents.changing.d_ts_n import DTSN
from graphfeedback_agents.changing.sw_ucb_n import SWUCBN

__all__ = ["SWUCBN", "DTSN"]  # noqa: RUF022
