"""A policy that plays an arm for what it reveals, on any graph and any number of arms.

Saved models name this module and its policy class, and hold weights for these layers. A different
design needs a new class.
"""

import math

import torch
from stable_baselines3.common.torch_layers import create_mlp
from torch import nn

from gym_graphfeedback.rl.graph_features import Arms, GraphFeatures
from gym_graphfeedback.rl.policies import SharedPolicy

_FIRST_SHARPNESS = 16


class _Actor(nn.Module):
    def __init__(self, layers: list[int], activation: type[nn.Module]):
        super().__init__()
        self.net = nn.Sequential(*create_mlp(GraphFeatures.size, 1, layers, activation))
        for weights in self.net[-1].parameters():
            nn.init.zeros_(weights)
        self.log_sharpness = nn.Parameter(torch.tensor(math.log(_FIRST_SHARPNESS)))

    def forward(self, arms: Arms) -> torch.Tensor:
        worth = _exp(arms.log_worth + self.net(arms.features)[..., 0])
        given = arms.free.clamp(max=1) * worth
        gained, kept = (arms.arcs @ torch.stack([worth - given, given], dim=-1)).unbind(-1)
        lost = arms.gaps + (given.sum(1, keepdim=True) - kept).relu()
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

    The arms that lead, and those that might, first send each arm j the chance that they reveal it.
    One network, shared by the arms, then gives the worth v_j of observing j, and these pass back
    along the arcs. If arm i reveals j with chance p_ij, and the leader does with f_j, then i is
    played with a probability proportional to

        ((Σ_j p_ij (1 − f_j) v_j + ε) / (gap_i + Σ_j (1 − p_ij) f_j v_j + ε)) ^ β,

    what it gains over the leader divided by what it costs. β is learned too, and ε = 0.1 / √n,
    where n counts the observations of the most observed arm.

    The network does not start from nothing: it learns a factor, at first 1, on the value that the
    ``kg-n`` agent gives an observation. So the untrained policy already plays much like ``kg-n``.
    """

    _features_class = GraphFeatures
    _actor_class, _critic_class = _Actor, _Critic


def _exp(logs: torch.Tensor) -> torch.Tensor:
    return logs.clamp(-30, 15).exp()  # neither denormal, which is slow, nor infinite
