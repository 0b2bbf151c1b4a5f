"""The compiled engine: it plays the worlds of ``step`` with the agents' kernels."""

from gym_graphfeedback.experiments.plan.match import Match
from gym_graphfeedback.experiments.run.compiled.game import Game
from gym_graphfeedback.experiments.run.tally import Tally, Tick


def play_chunk(match: Match, seed: int, trials: range, tick: Tick) -> Tally:
    game = Game(match, seed, trials)
    while game.rounds_left:  # Python sees Ctrl-C only between two calls
        tick(game.play(game.rounds_in_a_moment))
    return game.tally()
