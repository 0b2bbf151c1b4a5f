"""The files of an output folder, as bytes."""

import base64
import io
from importlib import resources
from typing import Any

import jinja2
import matplotlib
from matplotlib.figure import Figure

from gym_graphfeedback.experiments.plan.scenario import Scenario
from gym_graphfeedback.experiments.report import tables
from gym_graphfeedback.experiments.report.csv_files import csv_bytes
from gym_graphfeedback.experiments.report.results import Results
from gym_graphfeedback.graphs.drawing import graph_figure

_MOST_GRAPHS = 6


def output_files(results: Results, scenarios: list[Scenario]) -> dict[str, bytes]:
    files = {
        "summary.csv": csv_bytes(results.summary()),
        "summary.md": results.to_markdown().encode(),
        "summary.tex": results.to_latex().encode(),
        "final_regrets.csv": csv_bytes(results.to_frame()),
        "curves.csv": csv_bytes(results.curves),
    }
    if len(results.arm_counts):
        files["arms.csv"] = csv_bytes(results.arm_counts)
    if len(results.bounds):
        files["bounds.csv"] = csv_bytes(results.bounds)
    figures = {"sweep": results.plot_sweep()} if results.record["sweep"] else {}
    figures["regret"] = results.plot()
    for name, figure in figures.items():
        files |= {f"{name}.{kind}": _image(figure, kind) for kind in ("png", "pdf")}
    pictures = {name: _inline(files[f"{name}.png"]) for name in figures}
    return files | {"report.html": _report(results, pictures, scenarios).encode()}


def _report(results: Results, pictures: dict[str, str], scenarios: list[Scenario]) -> str:
    source = resources.files(__package__).joinpath("report.html.jinja").read_text("utf-8")
    header, *rows = tables.cells(results.summary())
    return jinja2.Template(source, autoescape=True, trim_blocks=True).render(
        record=results.record,
        header=header,
        rows=rows,
        text_columns=tables.TEXT_COLUMNS,
        pictures=pictures,
        graphs=_graph_pictures(scenarios, results.record["first_env_seed"]),
    )


def _graph_pictures(scenarios: list[Scenario], env_seed: int) -> list[dict[str, Any]]:
    pictures: dict[str, dict[str, Any]] = {}
    for scenario in scenarios:
        world = scenario.world
        key = repr([world.get(name) for name in ("graph", "directed", "edge_prob")])
        if key in pictures:
            pictures[key]["scenarios"].append(scenario.name)
        elif len(pictures) < _MOST_GRAPHS:
            problem = getattr(scenario, "problem", None)
            if graph := problem and problem.graph_at(env_seed, 0):
                pictures[key] = {
                    "scenarios": [scenario.name],
                    "fixed": problem.fixed_graph is not None,
                    "image": _inline(_image(graph_figure(graph), "png", dpi=100)),
                }
    return list(pictures.values())


def _image(figure: Figure, kind: str, dpi: int = 130) -> bytes:
    # Journals refuse Type 3 fonts, and a date would make equal runs differ.
    with matplotlib.rc_context({"pdf.fonttype": 42}):
        metadata = {"CreationDate": None} if kind == "pdf" else None
        figure.savefig(buffer := io.BytesIO(), format=kind, dpi=dpi, metadata=metadata)
    return buffer.getvalue()


def _inline(png: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(png).decode()
