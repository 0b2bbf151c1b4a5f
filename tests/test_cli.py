import shlex
import sys
from pathlib import Path

import gymnasium as gym
import pandas as pd
import pytest
from matplotlib.figure import Figure

from graphfeedback_agents import AGENTS
from gym_graphfeedback import experiments
from gym_graphfeedback.cli import _parser, main
from gym_graphfeedback.experiments.report import outputs, page

FORMAT_1 = Path(__file__).parent / "experiments/format-1"
MODULE = """
import gymnasium as gym

class First:
    def select(self, obs): return 0
    def update(self, action, obs): pass

class Broken(First):
    def select(self, obs): raise ValueError("my mistake")

def two_arms(gap, horizon):
    return gym.make("GraphFeedbackBandit-v0", means=[0, gap], horizon=horizon)
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Stock figures take most of a small run's time, so here they are left blank."""
    for module in (outputs, page):
        monkeypatch.setattr(module, "image", lambda *_: b"")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())

    def run(command):
        try:
            code = main(shlex.split(command))
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return run


@pytest.fixture
def called(run, monkeypatch):
    """The arguments with which a command would start its experiment."""

    def called(command):
        def stop(**arguments):
            seen.update(arguments)
            raise KeyboardInterrupt

        seen = {}
        monkeypatch.setattr(experiments, "compare", stop)
        monkeypatch.setattr(experiments, "reproduce", stop)
        code, _, err = run(command)
        assert code == 130, err
        return seen

    return called


def test_reproduce_prints_a_table_and_fills_a_folder(run, tmp_path):
    code, out, _ = run("reproduce --trials 1 --agents ts-n")
    assert code == 0 and "directed-varying" in out and "nan" not in out
    (folder,) = (tmp_path / "results").iterdir()
    assert folder.name in out
    assert pd.read_csv(folder / "summary.csv")["horizon"].tolist() == [1000] * 4


def test_a_users_module_graph_and_means(run, tmp_path):
    (tmp_path / "cli_agents.py").write_text(MODULE)
    (tmp_path / "friends.csv").write_text("Day,A,B\n1,Zoë,Bo\n2,Bo,Cy\n", encoding="cp1252")
    (tmp_path / "means.csv").write_text("Cy,0.1\nBo,0.75\nZoë,0.25\n", encoding="cp1252")
    code, out, err = run(
        "compare --graph friends.csv --columns A 2 --means means.csv --encoding cp1252 "
        "--horizon 8 --trials 2 --agents cli_agents:First cli_agents:Broken --out out"
    )
    assert code == 1
    assert "3 arms, 2 edges, undirected" in err and "columns 1 ('A') and 2 ('B')" in err
    assert "cli_agents.py" in err and "ValueError: my mistake" in err
    assert "4.00 ± 0.00" in out
    assert pd.read_csv(tmp_path / "out/summary.csv")["agent"].tolist() == ["cli_agents:First"]


def test_a_users_env_gets_its_own_settings(run, tmp_path):
    (tmp_path / "cli_env.py").write_text(MODULE)
    options = "--set gap=0.25 --horizon 8 --trials 2 --agents cli_env:First"
    code, out, _ = run(f"compare --env cli_env:two_arms {options}")
    assert code == 0 and "2.00 ± 0.00" in out


def test_bounds_are_drawn_only_where_they_hold(run, tmp_path):
    assert run("compare --agents ts-n --horizon 100 --trials 2 --bounds --out a")[0] == 0
    bounds = pd.read_csv(tmp_path / "a/bounds.csv")
    final = bounds[(bounds["round"] == 100) & bounds["bound"].str.contains("TS-N")]["regret"]
    assert final.item() == pytest.approx(12.686, abs=1e-3)  # √(2 · 100 · ln 5 / 2)
    options = "--env GraphFeedbackBandit-Pricing-v0 --horizon 5 --trials 2 --bounds --out b"
    code, _, err = run(f"compare --agents ts-n {options}")
    assert code == 0 and "bound" in err and not (tmp_path / "b/bounds.csv").exists()


def test_agents_lists_every_agent_with_its_setting(run):
    rows = [line.split()[:2] for line in run("agents")[1].splitlines()]
    assert all([name, agent.needs_graph] in rows for name, agent in AGENTS.items())


@pytest.mark.parametrize(
    ("command", "folder"),
    [
        ("reproduce", "reproduce-eb66c0"),
        ("reproduce --seed 3 --agents ts-n --trials 5 --jobs 2", "reproduce-8326ad"),
        ("compare --engine numpy", "compare-68b442"),
        (
            "compare --means 0 1 --horizon 9 --edge-prob 1 --graph star --no-directed --n-arms 2",
            "compare-a55128",
        ),
        (
            "compare --sweep edge-prob 0 0.5 (0,1) --means 0.5 --rewards gaussian --reward-std 2 "
            "--agents ts-n all",
            "compare-e32d47",
        ),
        ("compare --env GraphFeedbackBandit-Pricing-v0 --prices 1", "compare-82b264"),
    ],
)
def test_commands_still_find_the_folders_of_earlier_releases(called, command, folder):
    assert called(command)["out"] == Path("results", folder)


@pytest.mark.parametrize(
    ("options", "arguments"),
    [
        (
            "--N_Arms=6 --trials 1e4 --engine Numba",
            {"n_arms": 6, "trials": 10**4, "engine": "numba"},
        ),
        ("--seed 9007199254740993.0", {"seed": 2**53 + 1}),
        (
            "--agents ts-n --seed 1 --agents ucb-n --seed 1",
            {"agents": ["ts-n", "ucb-n"], "seed": 1},
        ),
        ("--edge-prob weight --means -1 -2e0", {"edge_prob": "weight", "means": [-1.0, -2.0]}),
        ("--env x --label 4 --data a.csv", {"label": 4, "data": "a.csv"}),
        ("--env x --label kind --prices 0.5,1", {"label": "kind", "prices": [0.5, 1.0]}),
        ("--self-loops None --n-switches 1e1", {"self_loops": "none", "n_switches": 10}),
        (
            "--sweep horizon 5,10 --sweep edge_prob 0,1",
            {"sweep": {"horizon": [5, 10], "edge_prob": [(0, 1)]}},
        ),
        ("--means [[0,1],[1,0]]", {"means": [[0, 1], [1, 0]]}),
        ("--set Mode=fast a=(1,2) --set my-b=true", {"Mode": "fast", "a": (1, 2), "my_b": True}),
        (
            "--sweep n-arms 5 1e1 --sweep graph gnp,p=0.1 a.csv",
            {"sweep": {"n_arms": [5, 10], "graph": ["gnp,p=0.1", "a.csv"]}},
        ),
    ],
)
def test_what_is_typed_reaches_compare(called, options, arguments):
    got = called(f"compare {options}")
    assert repr({name: got[name] for name in arguments}) == repr(arguments)


@pytest.mark.parametrize("command", ["compare", "run file", "train --out m.zip"])
def test_every_argument_of_every_env_has_an_option(command):
    options = vars(_parser().parse_args(command.split()))
    for env in (name for name in gym.registry if name.startswith("GraphFeedbackBandit")):
        creator = gym.envs.registration.load_env_creator(gym.spec(env).entry_point)
        assert set(creator.arguments()) - set(options) <= {"reveal", "means_in_info"}


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("compare --graph nowhere.txt", "nowhere.txt"),
        ("compare --graph bowtie", "two-cliques"),
        ("compare --agents tsn", "ts-n"),
        ("compare --means 0.5 1.5", "[0, 1]"),
        ("compare --means 0.5 high", "--means takes"),
        ("compare --edge-prob 0.1 0.2 0.3", "edge_prob"),
        ("compare --sweep n_arms", "--sweep takes"),
        ("compare --sweep n_arms 2.5", "n_arms must be a whole number"),
        ("compare --env GraphFeedbackBandit-Pricing-v0 --graph star", "'graph'"),
        ("reproduce --trials 0", "trials must be at least 1"),
        ("reproduce --trials 1.5", "--trials: must be a whole number"),
        ("reproduce --trials 1e999999999", "--trials: must be a whole number"),
        ("comapre", "did you mean 'compare'"),
        ("Graph star --horizn 5", "did you mean '--horizon'"),
        ("compare --reveal after", "no option --reveal; see"),
        ("compare --graph gnp p=0.1", "'p=0.1'; see `graphfeedback compare --help`"),
        ("compare --noise-bound 2", "needs --env GraphFeedbackBandit-Noisy-v0"),
        ("compare --env mine:make --gap 1", "--set gap=VALUE"),
        ("compare -trials 5", "did you mean '--trials'"),
        ("train --algo ppoo", "did you mean 'ppo'"),
        ("graph star --horizon 5 --horizon 6", "--horizon: given twice"),
        ("compare --directed --no-directed", "given twice"),
        ("compare --sweep n_arms 2 --sweep n-arms 3", "given twice"),
        ("compare --horizon 5 --set horizon=6", "given twice"),
        ("compare --set trials=6", "option of the command"),
        ("compare --set drift", "NAME=VALUE"),
        ("run nowhere.toml", "nowhere.toml"),
        ("plot nowhere", "not a results folder"),
        (f"plot '{FORMAT_1}' --agents tsn", "did you mean 'ts-n'"),
        (f"plot '{FORMAT_1}' --out a.txt", ".png"),
    ],
    ids=lambda text: text.replace(str(FORMAT_1), "DIR"),
)
def test_bad_input_gives_one_line_and_exit_code_2(run, tmp_path, command, message):
    code, out, err = run(command)
    assert (code, out, err.count("\n")) == (2, "", 1) and message in err
    assert not list(tmp_path.iterdir())


def test_a_missing_cluster_extra_gives_the_install_command(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    code, _, err = run("compare --scheduler tcp://127.0.0.1:8786")
    assert code == 2 and 'pip install ".[cluster]"' in err


def test_a_lost_cluster_gives_one_line_and_exit_code_1(run, monkeypatch):
    def lose(**arguments):
        raise ConnectionError("the scheduler is gone")

    monkeypatch.setattr(experiments, "compare", lose)
    assert run("compare") == (1, "", "error: the scheduler is gone\n")


def test_a_fonts_missing_characters_give_one_warning(run, monkeypatch):
    def draw(**arguments):
        Figure().text(0, 0, "\U000f0001\U000f0002").figure.draw_without_rendering()
        raise KeyboardInterrupt

    monkeypatch.setattr(experiments, "compare", draw)
    err = run("compare")[2]
    assert err.count("warning") == 1 and "font.family" in err


def test_plot_draws_the_choice_and_replaces_only_its_own_files(run, tmp_path):
    figure = tmp_path / "a.svg"
    figure.write_text("mine")
    command = f"plot '{FORMAT_1}' --agents ucb-n --scenarios n_arms=4 --log-x --out a.svg"
    assert run(command)[0] == 2 and figure.read_text() == "mine"
    assert run(f"{command} --overwrite")[0] == 0
    drawn = figure.read_text("utf-8")
    assert all(text in drawn for text in ("ucb-n", "n_arms=4", "Round (log scale)"))
    assert "ts-n" not in drawn and "n_arms=3" not in drawn
    assert run(f"{command} --no-log-y")[0] == 0
    assert run(f"plot '{FORMAT_1}' --heatmap")[0] == 0
    assert {file.name for file in tmp_path.iterdir()} == {"a.svg", "format-1-sweep.png"}


def test_options_replace_a_files_values_and_keep_their_own_paths(called, tmp_path):
    (tmp_path / "study").mkdir()
    (tmp_path / "g.txt").write_text("0 1\n")
    (tmp_path / "study/a.toml").write_text(
        'out = "there"\ntrials = 7\nseed = 2\nhorizon = 5\njobs = 2\noverwrite = true\n'
        "[sweep]\nn_arms = [2, 3]\nedge_prob = [0, 1]\n"
    )
    got = called("run study/a.toml")
    assert (got["out"], got["trials"], got["overwrite"]) == (tmp_path / "study/there", 7, True)
    got = called(
        "run study/a.toml --out here --trials 3 --graph g.txt --n-arms 2 --sweep horizon 4"
    )
    assert got == {
        **{"out": tmp_path / "here", "graph": str(tmp_path / "g.txt"), "n_arms": 2, "trials": 3},
        **{"sweep": {"edge_prob": [0, 1], "horizon": [4]}, "seed": 2, "jobs": 2},
        **{"overwrite": True, "progress": True},
    }


def test_a_file_may_be_spelt_like_the_options(called, tmp_path):
    (tmp_path / "a.toml").write_text(
        "trials = 1e4\nedge-prob = 1.0\nsweep.n-arms = [1e1]\nscenarios.my-own.horizon = 1e3\n"
    )
    got = called("run a.toml")
    assert repr([got[name] for name in ("trials", "edge_prob", "sweep", "scenarios")]) == repr(
        [10_000, 1.0, {"n_arms": [10]}, {"my-own": {"horizon": 1000}}]
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("scenarios.short.horizon = 5", "'short' sets its own"),
        ("n_arms = 2\nn-arms = 3", "n_arms is given twice"),
        ("trials = 1.5", "trials must be an integer"),
        ("trails = 2", "did you mean 'trials'"),
        ("out = 3", "out must be"),
    ],
)
def test_a_bad_file_is_refused(run, tmp_path, text, message):
    (tmp_path / "a.toml").write_text(text)
    code, _, err = run("run a.toml --horizon 9")
    assert code == 2 and message in err


def test_a_folders_own_file_repeats_it_elsewhere(run, tmp_path):
    (tmp_path / "a.toml").write_text('agents = ["ts-n"]\ntrials = 2\nhorizon = 5\nout = "first"\n')
    assert run("run a.toml")[0] == 0
    before = {file: file.read_bytes() for file in (tmp_path / "first").rglob("*.*")}
    assert run("run first --overwrite")[0] == 0
    assert {file: file.read_bytes() for file in (tmp_path / "first").rglob("*.*")} == before
    (again,) = tmp_path.glob("results/experiment-*/curves.csv")
    assert again.read_bytes() == before[tmp_path / "first/curves.csv"]
