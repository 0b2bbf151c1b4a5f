import pickle
import subprocess
import sys

import gymnasium as gym
import matplotlib
import networkx as nx
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.quiver import Quiver
from scipy import ndimage

from gym_graphfeedback.graphs import drawing
from gym_graphfeedback.graphs.sources import as_graph


def started(variant="", mode="rgb_array", **settings):
    env = gym.make(f"GraphFeedbackBandit{variant}-v0", render_mode=mode, **settings)
    env.reset(seed=0)
    return env


def discs(frame, color):
    """How many arms have this colour. The key along the bottom is cut off."""
    painted = (frame[:-60] == np.round(255 * np.array(to_rgb(color)))).all(axis=-1)
    return ndimage.label(ndimage.binary_fill_holes(painted))[1]


def texts(figure):
    return [text.get_text() for text in figure.texts + figure.axes[0].texts]


def test_text_tells_the_round():
    env = started(mode="ansi", means=[1, 0, 1, 0, 0])
    assert env.render() == "Round 0 of 1,000, cumulative regret 0.00\n"
    env.step(1)
    assert env.render().splitlines() == [
        "Round 1 of 1,000, cumulative regret 1.00",
        "  played   1: reward 0",
        "  revealed 0: reward 1",
        "  revealed 2: reward 1",
    ]


def test_text_is_short_for_many_arms():
    env = started(mode="ansi", graph="star", n_arms=500)
    env.step(0)
    assert env.render().splitlines()[21:] == ["  and 480 more"]


@pytest.mark.parametrize(
    ("variant", "settings"),
    [
        ("-Directed", {}),
        ("-Pricing", {}),
        ("-ViralMarketing", {}),
        ("", {"graph": ["star", "path"]}),
        ("", {"graph": lambda t, rng: rng.random((6, 6)) < 0.5, "self_loops": "all"}),
        ("-Contextual", {"graph": "gnp,p=0.5"}),
        ("", {"n_arms": 1}),
    ],
)
def test_picture_shows_what_the_observation_shows(variant, settings):
    env = started(variant, **settings)
    assert discs(env.render(), drawing.ORANGE) == 0
    for action in (0, env.action_space.n // 2):
        obs, *_ = env.step(action)
        frame = env.render()
        assert (frame.dtype, frame.shape) == (np.uint8, (864, 768, 3))
        assert discs(frame, drawing.ORANGE) == 1
        assert discs(frame, drawing.SKY) == obs["mask"].sum() - 1


def test_a_huge_graph_is_shown_around_the_played_arm():
    env = started(graph="cycle", n_arms=100_000)
    env.step(77_777)
    assert discs(env.render(), drawing.ORANGE) == 1


@pytest.mark.parametrize("mode", ["ansi", "rgb_array"])
def test_a_lane_renders_like_the_single_env(mode):
    lanes = gym.make_vec("GraphFeedbackBandit-DirectedVarying-v0", 2, render_mode=mode)
    single = gym.make("GraphFeedbackBandit-DirectedVarying-v0", render_mode=mode)
    lanes.reset(seed=3), single.reset(seed=4)
    lanes.step([0, 2]), single.step(2)
    first, second = lanes.render()
    assert np.array_equal(second, single.render())
    assert not np.array_equal(first, second)


def test_an_env_that_has_rendered_can_be_pickled():
    env = started()
    env.step(1)
    frame = env.render()
    assert np.array_equal(pickle.loads(pickle.dumps(env)).render(), frame)


def test_record_video(tmp_path):
    moviepy = pytest.importorskip("moviepy")
    env = gym.make("GraphFeedbackBandit-v0", render_mode="rgb_array", horizon=3)
    with gym.wrappers.RecordVideo(env, str(tmp_path / "videos")) as recorder:
        recorder.reset(seed=0)
        for action in range(3):
            recorder.step(action)
    (video,) = (tmp_path / "videos").glob("*.mp4")
    with moviepy.VideoFileClip(video) as clip:
        assert (clip.n_frames, clip.size) == (4, [768, 864])


def test_human_mode_without_a_display_says_so_once_and_cleans_up(caplog):
    matplotlib.use("agg")
    from matplotlib import pyplot

    before = pyplot.get_fignums()
    env = started(mode="human")
    env.step(0)
    assert caplog.text.count("cannot open a window") == 1
    assert env.render() is None
    env.close(), env.close()
    assert pyplot.get_fignums() == before


def test_each_mode_loads_no_more_than_it_needs():
    code = """
import sys, gymnasium as gym
for mode, module in [("ansi", "matplotlib"), ("rgb_array", "matplotlib.pyplot")]:
    env = gym.make("gym_graphfeedback:GraphFeedbackBandit-v0", render_mode=mode)
    env.reset(), env.step(0), env.render(), env.close()
    assert module not in sys.modules, module
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_labels_are_plain_text():
    graph = nx.Graph([(r"$\no_such$", "$5 or $6")])
    figure = drawing.graph_figure(as_graph(graph))
    figure.canvas.draw()  # mathtext would raise here
    assert texts(figure)[1:] == list(graph)
    env = started(graph=graph)
    env.step(0)
    assert discs(env.render(), drawing.SKY) == 1


@pytest.mark.parametrize(("name", "arrows"), [("order", [10]), ("complete", [])])
def test_only_directed_graphs_have_arrows(name, arrows):
    shapes = drawing.graph_figure(as_graph(name)).axes[0].collections
    assert [shape.N for shape in shapes if isinstance(shape, Quiver)] == arrows


@pytest.mark.parametrize("name", ["karate", "les-miserables", "disjoint-cliques", "star", "empty"])
def test_layout_repeats_and_keeps_arms_apart(name):
    graph = as_graph(name, 30)
    points = drawing.layout(graph)
    assert np.array_equal(points, drawing.layout(graph))
    distances = np.abs(points[:, None] - points)[np.triu_indices(graph.n_arms, 1)]
    assert distances.min() > 0.6 / graph.n_arms**0.5  # an arm's diameter
    assert max(np.abs(points.real).max(), np.abs(points.imag).max()) <= 1 + 1e-9


def test_a_partial_picture_says_so(monkeypatch):
    assert "showing" not in texts(drawing.graph_figure(as_graph("karate")))[0]
    monkeypatch.setattr(drawing, "MAX_DRAWN_ARMS", 20)
    monkeypatch.setattr(drawing, "MAX_DRAWN_LINKS", 10)
    title, *labels = texts(drawing.graph_figure(as_graph("karate")))
    assert "only 20 arms" in title
    assert "sample of 10 links" in title
    assert (len(labels), labels[0]) == (20, "33")
