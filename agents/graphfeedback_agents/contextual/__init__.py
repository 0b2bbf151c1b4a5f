"""Agents for rewards that depend on a context, each with one linear model per arm."""

from graphfeedback_agents.contextual.lints_n import LinTSN
from graphfeedback_agents.contextual.linucb_n import LinUCBN
from graphfeedback_agents.contextual.squarecb_g import SquareCBG

__all__ = ["LinUCBN", "LinTSN", "SquareCBG"]  # noqa: RUF022
