"""Every row of docs/settings.md describes agents that suit their setting."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest

from gym_graphfeedback.cli import _parser
from gym_graphfeedback.cli.options import env_settings
from gym_graphfeedback.experiments import compare

PAGE = Path(__file__).parents[2] / "docs" / "settings.md"
COMMANDS = re.findall(r"\| `(--.*)` \|$", PAGE.read_text("utf-8"), re.M)


def test_the_table_is_found():
    assert len(COMMANDS) > 10


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_plays_without_a_warning(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("table.csv", np.random.default_rng(0).random((6, 5)), delimiter=",")
    Path("chances.csv").write_text("1,0.9\n0.2,1\n")
    Path("rows.csv").write_text("size,kind\n" + "1,ant\n2,bee\n" * 3)
    args = _parser().parse_args(["compare", *shlex.split(command)])
    results = compare(args.agents, env=args.env, trials=2, **env_settings(args) | {"horizon": 6})
    assert [agent for _, agent in results.final_regrets] == args.agents
