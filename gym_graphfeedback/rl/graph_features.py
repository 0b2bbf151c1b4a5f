"""What ``GraphPolicy`` works out from an observation before its networks see it.

Saved models hold weights for these features. A different design needs a new policy class.
"""

from typing import NamedTuple

import torch
from gymnasium import spaces
from stable_baselines3.common.torch_layers import BaseFeaturesExtractor

from gym_graphfeedback.rl.policies import check_unscaled, require_keys


class Arms(NamedTuple):
    """A batch of states, as batch × arms unless noted. The leader has the highest estimate."""

    features: torch.Tensor  # batch × arms × features, each of order one
    arcs: torch.Tensor  # batch × i × j; only ever multiplied, so that it may be sparse
    gaps: torch.Tensor  # how far an arm's estimate is below the leader's
    free: torch.Tensor  # the chance that the leader reveals an arm
    log_worth: torch.Tensor  # kg-n's guess at the worth of observing an arm once
    log_risk: torch.Tensor  # the scale of the regret that an arm may yet cause
    floor: torch.Tensor  # batch × 1: an amount too small to matter


class GraphFeatures(BaseFeaturesExtractor):
    """Has no weights, and treats all arms alike, even where they tie for the lead."""

    size = 12

    def __init__(self, observation_space: spaces.Dict):
        require_keys(observation_space, "GraphStatistics", "arcs")
        super().__init__(observation_space, self.size)
        self._bounded = observation_space["estimates"].is_bounded()  # type: ignore[attr-defined]

    def forward(self, obs: dict[str, torch.Tensor]) -> Arms:
        mean, spread, arcs, left = (
            obs[key] for key in ("estimates", "uncertainty", "arcs", "time_left")
        )
        check_unscaled(spread, left, *([mean] if self._bounded else []))
        best = mean.amax(1, keepdim=True)
        gaps = best - mean
        looks, divergence, gain = (_beta if self._bounded else _normal)(mean, spread, best)
        # The observation has no clock in rounds, so the most observed arm serves as one.
        rounds = looks.amax(1, keepdim=True) - 1
        ahead = (rounds * left / (1 - left).clamp(min=1e-6)).clamp(min=0.01)
        evidence = looks * divergence
        log_chance = (-evidence.clamp(max=40)).log_softmax(1)
        log_worth = log_chance + (gain * torch.minimum(rounds, ahead / 2) / looks).log()

        leads = (gaps == 0).float()
        players = torch.stack([leads / leads.sum(1, keepdim=True), log_chance.exp()], dim=1)
        free, reach = (players @ arcs).unbind(1)
        check_unscaled(free)
        floor = 0.1 / rounds.sqrt()
        features = (
            2 * best - 1,
            4 * gaps - 1,
            leads,
            evidence.clamp(0, 20).sqrt() - 1.5,
            log_chance.clamp(min=-12) / 3 + 1,
            looks.log() / 2 - 1.5,
            rounds.log() / 2 - 2,
            ahead.clamp(1, 3000).log() / 2 - 2.5,
            2 * free - 1,
            (free + 0.01).log() / 2 + 1,
            (reach + 0.01).log() / 2 + 1,
            (log_worth - (gaps + floor).log()).clamp(-9, 6) / 3,
        )
        return Arms(
            features=torch.stack(torch.broadcast_tensors(*features), dim=-1),
            arcs=arcs,
            gaps=gaps,
            free=free,
            log_worth=log_worth,
            log_risk=log_chance / 2 + (gain * (ahead.clamp(max=300) * rounds).sqrt()).log() - 2,
            floor=floor,
        )


def _beta(mean: torch.Tensor, spread: torch.Tensor, best: torch.Tensor) -> tuple[torch.Tensor, ...]:
    """Each arm's observations + 2, its divergence from the leader, and its gain if it is best."""
    mean, best = mean.clamp(1e-7, 1 - 1e-7), best.clamp(1e-7, 1 - 1e-7)
    looks = (mean * (1 - mean) / spread**2 - 1).clamp(min=2)
    divergence = mean * (mean / best).log() + (1 - mean) * ((1 - mean) / (1 - best)).log()
    return looks, divergence, (best * (1 - best) / (looks + 1)).sqrt()


def _normal(
    mean: torch.Tensor, spread: torch.Tensor, best: torch.Tensor
) -> tuple[torch.Tensor, ...]:
    """The same for Gaussian rewards. Training has to make up for a deviation other than 1."""
    return (spread**-2).clamp(min=2), (best - mean) ** 2 / 2, spread
