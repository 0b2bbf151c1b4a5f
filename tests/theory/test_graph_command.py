import json

import pytest

from gym_graphfeedback.cli import main


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_prints_and_draws(folder, capsys):
    assert main(["graph", "two-cliques"]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert lines[0] == "two-cliques: 5 arms, 6 edges, undirected"
    assert {"independence number 2", "domination number 1", "TS-N 40.1"} <= set(lines)
    assert (folder / "two-cliques-graph.png").read_bytes().startswith(b"\x89PNG")


def test_says_when_it_knows_less(capsys):
    main(["graph", "cycle", "--time-limit", "0", "--horizon", "2"])
    out = capsys.readouterr().out
    assert "between 2 and 3" in out
    assert "says nothing" in out


def test_json_is_all_of_stdout(folder, capfd):
    (folder / "ring.txt").write_text("0 1\n1 2\n2 0\n")
    assert main(["graph", "ring.txt", "--directed", "--json", "--horizon", "4"]) == 0
    out, err = capfd.readouterr()
    assert json.loads(out) == {
        **{"arms": 3, "arcs": 3, "directed": True, "horizon": 4},
        **{"independence": [1, 1], "mas": [2, 2], "clique_cover": [3, 3], "domination": [2, 2]},
        **{"observability": "strong", "weak_domination": [0, 0], "fractional_weak_domination": 0},
        "ts_n_bound": pytest.approx(2.0963, abs=1e-4),  # √(4 ln 3)
        "ts_u_bound": pytest.approx(2.0963 + 25 / 12, abs=1e-4),
    }
    assert "3 arms, 3 arcs, directed" in err
    assert [path.name for path in folder.iterdir()] == ["ring.txt"]


def test_without_loops_there_is_a_class_and_no_bound(capsys):
    main(["graph", "cycle", "--self-loops", "none", "--json"])
    report = json.loads(capsys.readouterr().out)
    assert (report["observability"], report["ts_n_bound"]) == ("weak", None)
    assert (report["weak_domination"], report["fractional_weak_domination"]) == ([3, 3], 2.5)
    main(["graph", "revealing-action"])
    out = capsys.readouterr().out
    assert "directed, 1 self-loop\n" in out and "T^(2/3)" in out and "Bayesian" not in out


def test_says_which_columns_it_read(folder, capsys):
    (folder / "g.csv").write_text("day,seller,price,buyer\n1,a,9,b\n1,b,4,c\n2,c,7,d\n")
    assert main(["graph", "g.csv", "--columns", "seller", "3", "--json"]) == 0
    err = capsys.readouterr().err
    assert "1 ('seller') and 3 ('buyer')" in err and "4 arms, 3 edges" in err


def test_a_family_is_drawn_under_its_name(folder):
    assert main(["graph", "gnp,p=0.5,seed=1"]) == 0
    assert [path.name for path in folder.iterdir()] == ["gnp-graph.png"]


@pytest.mark.parametrize("name", ["a.png", "a.PDF", "a.svg"])
def test_replaces_only_its_own_drawings(folder, capsys, name):
    (folder / name).write_text("mine")
    command = ["graph", "star", "--out", name]
    assert main(command) == 2
    assert "--overwrite" in capsys.readouterr().err
    assert (folder / name).read_text() == "mine"
    assert main([*command, "--overwrite"]) == 0
    assert main(command) == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["stars"], "the names are"),
        (["absent.txt"], "absent.txt"),
        (["Erdos_Renyi"], "compare --bounds"),
        (["gnp,p=0.5"], "seed=0"),
        (["star", "--columns", "0", "1"], "a table of edges"),
        (["star", "--horizon", "0"], "horizon"),
        (["star", "--out", "a.txt"], ".png"),
        (["star", "--out", "absent/a.png"], "folder"),
    ],
)
def test_bad_input_writes_nothing(folder, capsys, words, message):
    assert main(["graph", *words]) == 2
    assert message in capsys.readouterr().err
    assert not list(folder.iterdir())
