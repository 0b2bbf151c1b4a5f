"""PPO in one file, in the style of CleanRL: torch and Gymnasium's vector API, and no RL library.

A rollout is one whole trial in each lane, so nothing is bootstrapped at its end.
"""

import argparse
from dataclasses import asdict, dataclass

import gymnasium as gym
import numpy as np
import torch
from torch import nn
from torch.distributions import Categorical

from gym_graphfeedback.experiments import Policy, Results, compare
from gym_graphfeedback.wrappers import VectorArmStatistics, VectorRegretReward


@dataclass(frozen=True)
class Args:
    env_id: str = "GraphFeedbackBandit-v0"
    horizon: int = 100
    seed: int = 0
    num_envs: int = 100
    iterations: int = 30
    num_minibatches: int = 20
    learning_rate: float = 3e-3
    gamma: float = 0.98
    gae_lambda: float = 0.8
    clip_coef: float = 0.2
    ent_coef: float = 0.02
    trials: int = 500


def features(obs: dict[str, np.ndarray]) -> torch.Tensor:
    """Lanes × arms × 4: an arm's estimate, its gap to the leader, its deviation, the time left."""
    mean = obs["estimates"]
    gap = mean.max(axis=1, keepdims=True) - mean
    columns = 2 * mean - 1, 4 * gap, np.log(obs["uncertainty"]) + 2, obs["time_left"]
    return torch.from_numpy(np.stack(np.broadcast_arrays(*columns), axis=-1))


class Agent(nn.Module):
    """The actor and the critic each apply one network to every arm."""

    def __init__(self) -> None:
        super().__init__()
        self.actor, self.critic = (
            nn.Sequential(nn.Linear(4, 32), nn.ReLU(), nn.Linear(32, 1), nn.Flatten())
            for _ in range(2)
        )

    def forward(self, arms: torch.Tensor) -> tuple[Categorical, torch.Tensor]:
        return Categorical(logits=self.actor(arms)), self.critic(arms).mean(dim=1)

    @torch.no_grad()
    def act(self, obs: dict[str, np.ndarray], rng: np.random.Generator) -> np.ndarray:
        logits = self.actor(features(obs)).numpy()
        return (logits + rng.gumbel(size=logits.shape)).argmax(axis=1)  # a draw from the softmax


@torch.no_grad()
def rollout(envs: gym.vector.VectorEnv, agent: Agent, args: Args) -> list[torch.Tensor]:
    """Features, actions, their log chances, advantages and returns, with a row for each step."""
    obs, _ = envs.reset()
    steps = []
    for _ in range(args.horizon):
        choice, value = agent(arms := features(obs))
        action = choice.sample()
        obs, reward, *_, info = envs.step(action.numpy())
        steps.append((arms, action, choice.log_prob(action), value, torch.tensor(reward).float()))
    print(f"regret of the training trials: {info['cumulative_regret'].mean():.1f}")

    arms, actions, log_probs, values, rewards = map(torch.stack, zip(*steps, strict=True))
    advantages = rewards - values
    advantages[:-1] += args.gamma * values[1:]
    for t in reversed(range(args.horizon - 1)):
        advantages[t] += args.gamma * args.gae_lambda * advantages[t + 1]
    batch = arms, actions, log_probs, advantages, advantages + values
    return [part.flatten(0, 1) for part in batch]


def main(args: Args) -> Results:
    torch.manual_seed(args.seed)
    torch.set_num_threads(1)  # the network is too small to gain from more
    envs = gym.make_vec(args.env_id, args.num_envs, horizon=args.horizon)
    envs = VectorArmStatistics(VectorRegretReward(envs))
    envs.reset(seed=args.seed * args.num_envs)  # lane i is seeded seed + i
    agent = Agent()
    optimizer = torch.optim.Adam(agent.parameters(), lr=args.learning_rate)

    for _ in range(args.iterations):
        batch = rollout(envs, agent, args)
        for rows in torch.randperm(len(batch[0])).chunk(args.num_minibatches):
            arms, actions, old_log_probs, advantages, returns = (part[rows] for part in batch)
            choice, values = agent(arms)
            advantages = (advantages - advantages.mean()) / (advantages.std() + 1e-8)
            ratio = (choice.log_prob(actions) - old_log_probs).exp()
            clipped = ratio.clamp(1 - args.clip_coef, 1 + args.clip_coef)
            gain = torch.minimum(ratio * advantages, clipped * advantages)
            loss = (values - returns) ** 2 / 2 - gain - args.ent_coef * choice.entropy()
            optimizer.zero_grad()
            loss.mean().backward()
            optimizer.step()

    agents = {"ts-n": "ts-n", "ppo": Policy(agent.act, observations="statistics")}
    return compare(agents, env=args.env_id, horizon=args.horizon, trials=args.trials)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in asdict(Args()).items():
        flag = "--" + name.replace("_", "-")
        parser.add_argument(flag, type=type(default), default=default, help=f"default: {default}")
    results = main(Args(**vars(parser.parse_args())))
    print(results)
