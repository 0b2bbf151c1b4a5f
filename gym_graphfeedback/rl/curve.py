"""The learning curve: the regret of the trials played during training."""

from collections.abc import Callable
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
from gymnasium.vector import VectorEnv, VectorWrapper
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, LogFormatter
from stable_baselines3.common.callbacks import BaseCallback

from gym_graphfeedback.wrappers.regret import regret_of

Report = Callable[[int, int, float | None], None]


class LearningCurve(VectorWrapper):
    """Records the regret of each batch of finished trials."""

    def __init__(self, env: VectorEnv):
        super().__init__(env)
        self._steps, self._regret = 0, np.zeros(self.num_envs)
        self._rows: list[tuple[int, float, float]] = []

    @property
    def latest(self) -> float | None:
        return self._rows[-1][1] if self._rows else None

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(self._rows, columns=["steps", "mean_regret", "stderr"])

    def step(self, actions: Any) -> Any:
        *_, terminated, truncated, info = outcome = self.env.step(actions)
        self._steps += self.num_envs
        self._regret += regret_of(info)
        if terminated[0] or truncated[0]:  # all lanes end together
            regret, self._regret = pd.Series(self._regret), np.zeros(self.num_envs)
            self._rows.append((self._steps, regret.mean(), regret.sem()))
        return outcome


class Progress(BaseCallback):
    """Reports after each rollout."""

    def __init__(self, report: Report, steps: int, curve: LearningCurve):
        super().__init__()
        self._report, self._steps, self._curve = report, steps, curve

    def _on_step(self) -> bool:
        return True

    def _on_rollout_end(self) -> None:
        self._report(self.num_timesteps, max(self._steps, self.num_timesteps), self._curve.latest)


def plot_curve(curve: pd.DataFrame, file: BinaryIO) -> None:
    figure = Figure(figsize=(6, 3.6), layout="constrained")
    axes = figure.subplots()
    axes.set(xlabel="training steps", ylabel="regret per training trial (± 1 s.e.)")
    if curve.empty:
        axes.set_title("no trial was finished")
    else:
        axes.errorbar(curve["steps"], curve["mean_regret"], curve["stderr"], marker=".")
        if (curve["mean_regret"] > 0).all():
            axes.set_yscale("log")
            axes.yaxis.set_major_formatter("{x:g}")
            axes.yaxis.set_minor_formatter(LogFormatter(minor_thresholds=(2, 0.5)))
    axes.xaxis.set_major_formatter(EngFormatter())
    axes.grid(alpha=0.3, which="both")
    figure.savefig(file, format="png", dpi=150)
