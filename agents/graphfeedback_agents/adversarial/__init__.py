"""Agents for rewards chosen by an adversary."""

from graphfeedback_agents.adversarial.elp import ELP
from graphfeedback_agents.adversarial.exp3_dom import Exp3DOM
from graphfeedback_agents.adversarial.exp3_g import Exp3G
from graphfeedback_agents.adversarial.exp3_ix import Exp3IX
from graphfeedback_agents.adversarial.exp3_res import Exp3Res
from graphfeedback_agents.adversarial.exp3_set import Exp3SET
from graphfeedback_agents.adversarial.exp3_wix import Exp3WIX
from graphfeedback_agents.adversarial.expban import ExpBan
from graphfeedback_agents.adversarial.ftrl_bobw import FTRLBOBW

__all__ = [  # noqa: RUF022
    "ExpBan",
    "ELP",
    "Exp3SET",
    "Exp3DOM",
    "Exp3G",
    "Exp3IX",
    "Exp3Res",
    "Exp3WIX",
    "FTRLBOBW",
]
