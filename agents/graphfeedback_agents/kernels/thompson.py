"""An exact draw of argmax θ, for θ_i ~ Beta(a_i, b_i), that leaves most arms alone.

There is a threshold τ, which the highest θ nearly always passes. Arms that may well pass it are
awake, and are drawn in full. The others sleep, each with a bound on its chance to pass:

1. A Poisson process over the sleepers' hazards calls each of them with at least that chance.
2. A called arm proposes a θ > τ, and rejection leaves it with exactly its own density there.
3. If no arm has passed τ, every sleeper is drawn given θ ≤ τ.

This is exact for any τ that is chosen before the round. See ``beta_tail`` for the bound and the
proposal. Draws are held as odds θ / (1 − θ), which keep their precision near 1.
"""

import math
from typing import NamedTuple

import numpy as np

from graphfeedback_agents.kernels import beta_tail, sum_tree
from graphfeedback_agents.kernels.draws import exponential, gamma
from graphfeedback_agents.kernels.parts import (
    ARM,
    Record,
    compiled,
    inlined,
    record,
    records,
    signed,
)

# These affect only the speed.
_MOST_ASLEEP = 0.15  # an arm with a higher chance to pass is cheaper to draw in full
_DRAWS_PER_THRESHOLD = 64  # for each arm; they pay for moving τ, which touches every arm
_ASLEEP = -1


class Posteriors(NamedTuple):
    arms: np.ndarray  # a, b, the observations left until its review, its place among the awake
    awake: np.ndarray
    hazards: np.ndarray  # a sum tree
    highest: np.ndarray  # of the last rounds' draws; τ is the least of them
    now: Record


def new_posteriors(n_arms: int) -> Posteriors:
    return Posteriors(
        records(n_arms, a=float, b=float, slack=int, place=int),
        np.zeros(n_arms, ARM),
        sum_tree.new_tree(n_arms),
        np.zeros(2 ** max(n_arms, 16).bit_length()),
        record(n_awake=int, threshold=float, next_call=float, rounds=int, draws=int),
    )


@compiled
def restart(posteriors: Posteriors, a: np.ndarray, b: np.ndarray) -> None:
    for i, arm in enumerate(posteriors.arms):
        arm.a, arm.b, arm.slack, arm.place = a[i], b[i], 2**62, i
        posteriors.awake[i] = i
    posteriors.hazards.fill(0.0)
    posteriors.highest.fill(math.inf)
    now = posteriors.now
    now.n_awake, now.threshold, now.next_call, now.rounds, now.draws = len(a), 0.0, -1.0, 0, 0


@inlined
def observe(posteriors: Posteriors, i: int, reward: float) -> None:
    arm = posteriors.arms[i]
    arm.a += reward
    arm.b += 1 - reward
    arm.slack -= 1
    if arm.slack < 0:
        _review(posteriors, signed(i))


@inlined
def draw_leader(posteriors: Posteriors, rng: Record) -> int:
    arms, now = posteriors.arms, posteriors.now
    top, leader = -1.0, 0
    if now.n_awake > 0:  # apart, so that the processor can play a lone arm before its draw is done
        leader = posteriors.awake[0]
        top = _odds(arms[leader], rng)
    for i in posteriors.awake[1 : now.n_awake]:
        odds = _odds(arms[i], rng)
        leader = i if odds > top else leader
        top = max(odds, top)
    now.draws += now.n_awake
    if now.next_call < sum_tree.total(posteriors.hazards) or top <= now.threshold:
        top, leader = _draw_sleepers(arms, posteriors.hazards, now, top, leader, rng)
    now.next_call -= sum_tree.total(posteriors.hazards)

    posteriors.highest[now.rounds & (len(posteriors.highest) - 1)] = top
    now.rounds += 1
    if now.draws > len(arms) * min(_DRAWS_PER_THRESHOLD, 4 + now.rounds // 2):
        _move_threshold(posteriors)
    return leader


@inlined
def _odds(arm: Record, rng: Record) -> float:
    return gamma(rng, arm.a) / gamma(rng, arm.b)


@compiled
def _draw_sleepers(
    arms: np.ndarray, hazards: np.ndarray, now: Record, top: float, leader: int, rng: Record
) -> tuple[float, int]:
    if now.next_call < 0:  # a trial's first round; later ones carry on, as waits have no memory
        now.next_call = exponential(rng)
    called = -1
    while now.next_call < sum_tree.total(hazards):
        i = sum_tree.find(hazards, now.next_call)
        now.next_call += exponential(rng)
        now.draws += 4
        if i != called:
            called, hazard = i, sum_tree.weights(hazards)[i]
            odds = beta_tail.draw(arms[i].a, arms[i].b, now.threshold, hazard, top, rng)
            if odds > 0:
                top, leader = odds, i
    if top <= now.threshold:
        now.draws += len(arms)
        for i, arm in enumerate(arms):
            if arm.place == _ASLEEP:
                odds = math.inf
                while odds > now.threshold:
                    odds = _odds(arm, rng)
                if odds > top:
                    top, leader = odds, i
    return top, leader


@compiled
def _move_threshold(posteriors: Posteriors) -> None:
    posteriors.now.threshold, posteriors.now.draws = math.inf, 0
    for odds in posteriors.highest:
        posteriors.now.threshold = min(posteriors.now.threshold, odds)
    for i in range(len(posteriors.arms)):
        _review(posteriors, i)


@compiled
def _review(posteriors: Posteriors, i: int) -> None:
    """Wake arm i, or let it sleep with a bound that holds even if ``slack`` wins follow."""
    arms, awake, now = posteriors.arms, posteriors.awake, posteriors.now
    arm, tau = arms[i], now.threshold / (1 + now.threshold)
    n = arm.a + arm.b
    arm.slack = int(n / 4 * max(n * tau - arm.a, 0.0) / arm.b)
    chance = beta_tail.bound(arm.a + arm.slack, arm.b, now.threshold)
    if chance < _MOST_ASLEEP:
        hazard = chance / (1 - chance)  # at least −ln(1 − chance)
        if arm.place != _ASLEEP:
            now.n_awake -= 1
            last = awake[now.n_awake]
            awake[arm.place], arms[last].place = last, arm.place
            arm.place = _ASLEEP
    else:
        hazard, arm.slack = 0.0, int(n / 4)
        if arm.place == _ASLEEP:
            awake[now.n_awake], arm.place = i, now.n_awake
            now.n_awake += 1
    sum_tree.weights(posteriors.hazards)[i] = hazard
    sum_tree.add_up_from(posteriors.hazards, i)
