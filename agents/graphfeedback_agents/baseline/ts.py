from graphfeedback_agents.baseline.played_arm import SIDE_TRAITS, PlayedArmOnly
from graphfeedback_agents.blind.ts_n import TSN
from graphfeedback_agents.settings import STOCHASTIC


class TS(PlayedArmOnly, TSN):
    """Plain Thompson sampling. Beside TS-N, it shows what the side observations buy.

    Draw θ_i ~ Beta(S_i, F_i) and play argmax θ. If the played arm i pays y, S_i += y and
    F_i += 1 − y. ``prior`` and ``reward_std`` are as for TS-N.

    It runs on any graph, but learns only from arms that reveal themselves.

    Thompson (1933); the original was not checked. This is TS-N on the empty graph, and the bound
    is TS-N's there.

    >>> agent = TS(n_arms=3, seed=0)
    >>> agent.update(0, {"mask": [1, 1, 0], "rewards": [1, 0, 0]})
    >>> agent.estimates.round(2).tolist()
    [0.67, 0.5, 0.5]
    """

    name = "ts"
    bound = "√(K T ln K / 2)"
    source = "Thompson 1933"
    suits = STOCHASTIC | SIDE_TRAITS
