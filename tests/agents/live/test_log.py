import gzip

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from graphfeedback_agents import KGN, TSN, UCBN, Exp3SET

HEADER = "round,played,arm,reward\n"
TEXT = HEADER + "1,0,0,1\n1,0,1,0\n2,2,2,1\n10,0,0,0.5\n"
FRAME = pd.DataFrame(
    {"round": [1, 1, 2, 10], "played": [0, 0, 2, 0], "arm": [0, 1, 2, 0], "reward": [1, 0, 1, 0.5]}
)
MEANS = [2.5 / 4, 1 / 3, 2 / 3]


@pytest.fixture
def written(tmp_path):
    def write(content, name="log.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    "log", [FRAME, FRAME.to_dict("list"), FRAME.to_records(), FRAME[::-1].assign(note="x")]
)
def test_frames(log):
    assert_allclose(TSN(3).fit(log).estimates, MEANS)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (TEXT + "  \n,,,\n", "log.csv"),
        (FRAME.to_csv(), "with-index.csv"),
        ("\ufeff" + TEXT.title().replace(",", ";").replace("\n", "\r\n"), "excel.csv"),
        (TEXT.replace(",", "\t").replace("\t1\n", "\tTrue\n"), "log.tsv"),
        (TEXT.replace(",", "  "), "log.txt"),
        (gzip.compress(TEXT.encode(), mtime=0), "log.csv.gz"),
    ],
    ids=range(6),
)
def test_files(written, content, name):
    assert_allclose(TSN(3).fit(written(content, name)).estimates, MEANS)


def test_a_round_that_revealed_nothing_still_counts(written):
    agent = UCBN(1).fit(written(HEADER + "1,0,0,1\n2,0,,\n"))
    assert_allclose(agent._indices(), [[1 + np.sqrt(2 * np.log(3))]])


def test_a_log_adds_to_what_is_known(written):
    assert_allclose(TSN(3).fit(FRAME).fit(written(HEADER)).fit(FRAME).estimates[1], 1 / 4)


@pytest.mark.parametrize("cls", [TSN, KGN])
def test_each_trial_may_have_its_own_rows(cls):
    log = pd.concat([FRAME.assign(trial=0), FRAME.assign(trial=1, reward=0)])
    assert_allclose(cls(3, n_trials=2).fit(log).estimates, [MEANS, [1 / 4, 1 / 3, 1 / 3]])


@pytest.mark.parametrize("cls", [TSN, KGN])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no column 'round'"),
        ("round,action,arm,reward\n", "no column 'played'.*has round, action"),
        (TEXT + "11,3,0,1\n", "played must be a whole number from 0 to 2; row 5 has '3'"),
        (TEXT + "11,0,news,1\n", "arm must be a number; row 5 has 'news'"),
        (TEXT + "11,0,0,\n", "reward must be a finite number; row 5"),
        (TEXT + "11,0,0,7\n", r"in round 11 of the log.*\[0, 1\]; got 7"),
        (TEXT + "10,1,1,1\n", "played must not change within a round; row 5"),
        (TEXT + "10,0,0,1\n", "arm must not be listed twice in a round; row 5"),
        (TEXT + ",0,0,1\n", "round must not be empty; row 5"),
        (TEXT + "11,0,0\n", "row 5 of .* has 3 cells"),
    ],
    ids=range(10),
)
def test_a_bad_log_is_refused_and_changes_nothing(written, cls, text, message):
    agent = cls(3)
    with pytest.raises(ValueError, match=message):
        agent.fit(written(text))
    assert_allclose(agent.estimates, 0.5)


def test_what_is_no_log_is_refused(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent.csv"):
        TSN(3).fit(tmp_path / "absent.csv")
    with pytest.raises(TypeError, match="log must be a data frame"):
        TSN(3).fit([[1, 0, 0, 1]])


def test_an_agent_that_cannot_learn_from_a_log_says_why():
    with pytest.raises(ValueError, match="exp3-set cannot learn from this log.*graph="):
        Exp3SET(3, horizon=9).fit(FRAME)
    with pytest.raises(ValueError, match="cannot learn.*probability_0 to probability_2"):
        Exp3SET(3, horizon=9, graph=np.eye(3)).fit(FRAME)
