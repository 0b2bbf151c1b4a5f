"""A policy that plays an arm for what it reveals, on any graph and any number of arms.

Saved models name this module and its policy class, and hold weights for these layers. A different
design needs a new class.
"""

import math
from typing import Any

import torch
from stable_baselines3.common.torch_layers import create_mlp
from torch import nn

from gym_graphfeedback.rl.graph_features import Arms, GraphFeatures
from gym_graphfeedback.rl.policies import SharedPolicy

SHARP = 16


class _Actor(nn.Module):
    def __init__(self, layers: list[int], activation: type[nn.Module]):
        super().__init__()
        self.net = nn.Sequential(*create_mlp(GraphFeatures.size, 1, layers, activation))
        for weights in self.net[-1].parameters():
            nn.init.zeros_(weights)
        self.log_sharpness = nn.Parameter(torch.tensor(math.log(SHARP)))

    def forward(self, arms: Arms) -> torch.Tensor:
        worth = _exp(arms.log_worth + self.net(arms.features)[..., 0])[:, None]
        gained = (arms.extra_arcs.relu() * worth).sum(-1)
        lost = ((-arms.extra_arcs).relu() * worth).sum(-1) + arms.gaps
        return self.log_sharpness.exp() * ((gained + arms.floor) / (lost + arms.floor)).log()


class _Critic(nn.Module):
    def __init__(self, layers: list[int], activation: type[nn.Module]):
        super().__init__()
        self.net = nn.Sequential(*create_mlp(GraphFeatures.size, 2, layers, activation))

    def forward(self, arms: Arms) -> torch.Tensor:
        level, correction = self.net(arms.features).unbind(-1)
        return (level.mean(1) - _exp(arms.log_risk + correction).sum(1))[:, None]


class GraphPolicy(SharedPolicy):
    """An actor-critic policy for PPO and A2C on the observations of ``GraphStatistics``.

    One network, shared by the arms, gives the worth v_j of observing arm j. These pass back along
    the arcs. With d_ij the chance that i reveals j less the chance that the leader does, arm i is
    played with a probability proportional to

        ((Σ_j max(d_ij, 0) v_j + ε) / (gap_i + Σ_j max(−d_ij, 0) v_j + ε)) ^ β,

    what it gains over the leader divided by what it costs. β is learned too.

    The network does not start from nothing: it learns a factor, at first 1, on the value that the
    ``kg-n`` agent gives an observation. So the untrained policy already plays much like ``kg-n``.
    """

    _features_class = GraphFeatures
    _actor_class, _critic_class = _Actor, _Critic


def _exp(logs: torch.Tensor) -> Any:
    return logs.clamp(-30, 15).exp()  # neither denormal, which is slow, nor infinite
