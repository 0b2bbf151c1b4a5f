"""A parser that understands what can mean only one thing, and drops nothing in silence."""

import argparse
import math
import re
import sys
from collections.abc import Collection, Iterable
from decimal import Decimal
from functools import partial
from typing import Any, NoReturn

from gym_graphfeedback.checks import did_you_mean, spelt

_OPTION = re.compile(r"--?[^\W\d][\w-]*")


class Parser(argparse.ArgumentParser):
    """Commands, options and choices may differ in case or in ``_`` for ``-``, and an ``int`` may
    be written ``1e4``. Any other slip gets the nearest valid name, in one line.
    """

    def __init__(self, **kwargs: Any):
        # An abbreviation that works today would break when an option is added.
        super().__init__(**kwargs, allow_abbrev=False)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # -1e-3 and -1,2 are values too
        self.register("type", int, integer)
        self.register("action", None, _Store)
        self.register("action", argparse.BooleanOptionalAction, _Switch)

    def parse_known_args(self, args: Iterable[str] | None = None, namespace: Any = None) -> Any:
        words = list(sys.argv[1:] if args is None else args)
        end = words.index("--") if "--" in words else len(words)
        for action in self._actions:
            if action.choices and action.nargs == argparse.PARSER:
                end = min(end, 1)  # the rest is for the command's own parser
                if words and not words[0].startswith("-"):
                    words[0] = self._command(words[0], list(action.choices))
            elif action.choices and action.type is None:
                action.type = partial(_choice, list(action.choices))
        words[:end] = [self._option(word, "--env" in words) for word in words[:end]]
        namespace, strays = super().parse_known_args(words, namespace)
        if strays:  # here, so that the message points to the command's own help
            self.error(f"no option takes {' '.join(strays)!r}")
        return namespace, strays

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"error: {message}; see `{self.prog} --help`\n")

    def _command(self, word: str, commands: list[str]) -> str:
        try:
            return _choice(commands, word)
        except argparse.ArgumentTypeError as error:
            self.error(f"the command {error}")

    def _option(self, word: str, own_env: bool) -> str:
        typed, equals, value = word.partition("=")
        if not _OPTION.fullmatch(typed):
            return word
        options = [option for action in self._actions for option in action.option_strings]
        if (option := spelt(typed, options)) not in options:
            # Without the dashes, which would make any two short options look alike.
            hint = did_you_mean(typed.lstrip("-"), [o[2:] for o in options if o.startswith("--")])
            hint = hint.replace("'", "'--", 1)
            if own_env and "--set" in options:
                hint += f"; an env's own setting is given as --set {typed.lstrip('-')}=VALUE"
            self.error(f"there is no option {typed}{hint}")
        return option + equals + value


def integer(word: str) -> int:
    """A whole number, however it is written.

    >>> integer("1e4"), integer("10_000")
    (10000, 10000)
    """
    try:
        if math.isfinite(float(word)) and (number := Decimal(word)) == int(number):
            return int(number)
    except (ValueError, ArithmeticError):
        pass
    raise argparse.ArgumentTypeError(f"must be a whole number; got {word!r}")


def _choice(choices: Collection[str], word: str) -> str:
    if (choice := spelt(word, choices)) not in choices:
        hint = did_you_mean(word, choices)
        raise argparse.ArgumentTypeError(f"must be one of {', '.join(choices)}; got {word!r}{hint}")
    return choice


class _Store(argparse.Action):
    """Stores a value, and refuses another after it."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option: str | None = None) -> None:
        if (first := vars(namespace).setdefault("_given", {}).setdefault(self, values)) != values:
            raise argparse.ArgumentError(self, f"given twice, as {first!r} and as {values!r}")
        setattr(namespace, self.dest, values)


class _Switch(_Store, argparse.BooleanOptionalAction):
    def __call__(self, parser: Any, namespace: Any, values: Any, option: str | None = None) -> None:
        super().__call__(parser, namespace, option == self.option_strings[0])
