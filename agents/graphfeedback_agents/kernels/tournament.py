"""The arm with the highest index mean + c·slope, for a c that never falls. Ties break at random.

A knockout tournament over the arms, laid out as in ``sum_tree``. Each node holds its winner's line,
how many arms share that line, and the c at which a loser below could overtake. So a round costs
O(log K) for each arm that has changed. While most arms change in every round, a scan is quicker.
"""

import math
from typing import NamedTuple

import numpy as np

from graphfeedback_agents.kernels.draws import below
from graphfeedback_agents.kernels.parts import Record, compiled, inlined, record, records

_MATCH_COST = 24  # replaying an arm's matches takes as long as scanning so many arms


class Tournament(NamedTuple):
    nodes: np.ndarray
    arms: np.ndarray  # the second half of the nodes
    now: Record


def new_tournament(n_arms: int) -> Tournament:
    nodes = records(2 * n_arms, mean=float, slope=float, ties=int, expires=float)
    nodes["ties"], nodes["expires"] = 1, math.inf
    return Tournament(nodes, nodes[n_arms:], record(c=float, scans_left=int))


@inlined
def restart(tournament: Tournament, mean: float) -> None:
    for arm in tournament.arms:
        arm.mean, arm.slope = mean, 0.0
    tournament.now.c, tournament.now.scans_left = 0.0, 1


@inlined
def changed(tournament: Tournament, arms: np.ndarray) -> None:
    """Call once a round, with the arms whose ``mean`` or ``slope`` has changed."""
    nodes, now, n_arms = tournament.nodes, tournament.now, len(tournament.arms)
    if len(arms) * _MATCH_COST > n_arms:
        now.scans_left = 4
    elif now.scans_left == 0:
        for arm in arms:
            _replay_from(nodes, (n_arms + arm) >> 1, now.c)
    else:
        now.scans_left -= 1
        if now.scans_left == 0:
            for node in range(n_arms - 1, 0, -1):
                _play(nodes, node, now.c)


@inlined
def winner(tournament: Tournament, c: float, rng: Record) -> int:
    tournament.now.c = c
    if tournament.now.scans_left == 0:
        return _descend(tournament.nodes, c, rng)
    top, leader, ties = -math.inf, 0, 0
    for i, arm in enumerate(tournament.arms):
        index = arm.mean + c * arm.slope
        if index > top:
            top, leader, ties = index, i, 1
        elif index == top:
            ties += 1
            leader = i if below(rng, ties) == 0 else leader
    return leader


@compiled
def _descend(nodes: np.ndarray, c: float, rng: Record) -> int:
    while nodes[1].expires < c:
        node = 1
        while min(nodes[2 * node].expires, nodes[2 * node + 1].expires) < c:
            node = 2 * node + (nodes[2 * node].expires >= c)
        _replay_from(nodes, node, c)
    node, n_arms, top = 1, len(nodes) // 2, nodes[1]
    rank = below(rng, top.ties)
    while node < n_arms:
        node *= 2
        ties = nodes[node].ties if _same_line(nodes[node], top) else 0
        if rank >= ties:
            node, rank = node + 1, rank - ties
    return node - n_arms


@compiled
def _replay_from(nodes: np.ndarray, node: int, c: float) -> None:
    while node > 0 and _play(nodes, node, c):
        node >>= 1


@compiled
def _play(nodes: np.ndarray, node: int, c: float) -> bool:
    """Play the match at this node, and say whether anything is different."""
    left, right, result = nodes[2 * node], nodes[2 * node + 1], nodes[node]
    right_wins = right.mean + c * right.slope > left.mean + c * left.slope
    won, lost = nodes[2 * node + right_wins], nodes[2 * node + 1 - right_wins]
    ties = won.ties + lost.ties * _same_line(won, lost)
    expires = min(won.expires, lost.expires)
    if lost.slope > won.slope:
        expires = min(expires, max(c, (won.mean - lost.mean) / (lost.slope - won.slope)))
    same = _same_line(result, won) & (result.ties == ties) & (result.expires == expires)
    result.mean, result.slope, result.ties, result.expires = won.mean, won.slope, ties, expires
    return not same


@inlined
def _same_line(first: Record, second: Record) -> bool:
    return (first.mean == second.mean) & (first.slope == second.slope)
