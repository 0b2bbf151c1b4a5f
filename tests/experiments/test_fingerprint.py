import networkx as nx
import numpy as np
import pytest
from scipy import stats

from gym_graphfeedback.experiments.plan.fingerprint import fingerprint

SOURCE = """
import numpy as np
RATE = {"value": 0.1}
def helper(x): return x + 1
class Mine:
    depth = 2
    def select(self, obs, width=3): return helper(np.argmax([RATE["value"] * i for i in obs]))
"""


def digest(source):
    exec(source, scope := {"__name__": "mine"})
    return fingerprint(scope["Mine"])


def test_comments_and_unrelated_code_do_not_count():
    assert digest(SOURCE) == digest("# note\n\nother = 5\n" + SOURCE + "class Second: pass")


@pytest.mark.parametrize(
    ("old", "new"),
    [("0.1", "0.2"), ("x + 1", "x - 1"), ("= 2", "= 4"), ("=3", "=5"), ("argmax", "argmin")],
)
def test_what_the_code_does_counts(old, new):
    assert digest(SOURCE) != digest(SOURCE.replace(old, new))


@pytest.mark.parametrize(
    "build",
    [
        lambda k: np.arange(5000) == 2000 + k,
        lambda k: nx.path_graph(3 + k),
        lambda k: stats.beta(2, b=1 + k),
        lambda k: stats.rv_histogram(([1, 1 + k], [0, 0.5, 1])),
        lambda k: lambda t: k,
        lambda k: [[1], [2]] if k else [[1, 2], []],
    ],
)
def test_data_counts_by_content(build):
    assert fingerprint(build(0)) == fingerprint(build(0)) != fingerprint(build(1))
