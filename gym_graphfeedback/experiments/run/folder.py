"""The output folder: one run at a time, atomic writes, and nothing overwritten by accident."""

import io
import json
import os
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock, Timeout

from gym_graphfeedback.experiments.plan.experiment import FORMAT_VERSION
from gym_graphfeedback.experiments.run.play import Regrets

RECORD = "experiment.json"
OUTPUTS = (
    *("summary.csv", "summary.md", "summary.tex", "curves.csv", "final_regrets.csv", "bounds.csv"),
    *("regret.png", "regret.pdf", "sweep.png", "sweep.pdf", "report.html"),
)
_CHUNK_FILES = "chunks/" + "[0-9a-f]" * 16 + "-*-*.npz"


class Folder:
    def __init__(self, path: Path):
        self.path = path

    def load_chunk(self, key: str, trials: range) -> Regrets | None:
        file = self.path / _chunk_name(key, trials)
        try:
            with file.open("rb") as stream, np.load(stream, allow_pickle=False) as arrays:
                return Regrets(**arrays)
        except FileNotFoundError:
            return None
        except (zipfile.BadZipFile, ValueError, EOFError, TypeError):
            warnings.warn(f"{file} is damaged, so its trials are run again", stacklevel=2)
            return None

    def save_chunk(self, key: str, trials: range, regrets: Regrets) -> None:
        np.savez(buffer := io.BytesIO(), **regrets._asdict())
        self.write({_chunk_name(key, trials): buffer.getvalue()})

    def publish(self, files: Mapping[str, bytes], record: Mapping[str, Any]) -> None:
        """Replace the outputs. The record goes last, as the sign that they are complete."""
        text = json.dumps(record, indent=2, ensure_ascii=False) + "\n"
        self.write({**files, RECORD: text.encode()})
        for name in set(OUTPUTS) - set(files):
            (self.path / name).unlink(missing_ok=True)

    def write(self, files: Mapping[str, bytes]) -> None:
        """Write all the files in full before any takes its name."""
        drafts = {name: self.path / f"{name}.part" for name in files}
        try:
            for name, draft in drafts.items():
                draft.parent.mkdir(exist_ok=True)
                with draft.open("wb") as stream:
                    stream.write(files[name])
                    stream.flush()
                    os.fsync(stream.fileno())
            for name, draft in drafts.items():
                draft.replace(self.path / name)
        except OSError as error:
            raise OSError(
                error.errno,
                f"cannot write to {self.path}: {error.strerror}. Finished chunks are kept, "
                "and the same command carries on",
            ) from error
        finally:
            for draft in drafts.values():
                draft.unlink(missing_ok=True)


@contextmanager
def claim(out: str | os.PathLike, record: Mapping[str, Any], overwrite: bool) -> Iterator[Folder]:
    """Lock the folder for the experiment ``record``, which must extend what is already there."""
    path = Path(out).expanduser()
    if path.exists() and not path.is_dir():
        raise ValueError(f"out must be a folder, but {path} is a file")
    path.mkdir(parents=True, exist_ok=True)
    lock = FileLock(path / ".lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise ValueError(f"another run is writing to {path}; wait, or use another folder") from None
    try:
        if overwrite:
            for file in [*path.glob(_CHUNK_FILES), *(path / name for name in (*OUTPUTS, RECORD))]:
                file.unlink(missing_ok=True)
        stored = _stored_record(path, record)
        if stored is None or not stored["finished"]:
            Folder(path).publish({}, record)
        yield Folder(path)
    finally:
        lock.release()


def read_record(path: Path) -> dict[str, Any]:
    file = path / RECORD
    if not file.is_file():
        raise FileNotFoundError(f"{path} is not a results folder: it has no {RECORD}")
    try:
        record = json.loads(file.read_text(encoding="utf-8"))
        version = record["format_version"]
    except (ValueError, KeyError, TypeError):
        raise ValueError(f"{file} is damaged, or is not this package's") from None
    if version != FORMAT_VERSION:
        raise ValueError(
            f"{file} has format version {version!r}, but this release reads version "
            f"{FORMAT_VERSION}; upgrade gym-graphfeedback"
        )
    if not {"finished", "seed", "trials", "scenarios", "runs", "versions"} <= set(record):
        raise ValueError(f"{file} is damaged, or is not this package's")
    return record


def _stored_record(path: Path, record: Mapping[str, Any]) -> dict[str, Any] | None:
    stored, reason = None, None
    if (path / RECORD).exists():
        try:
            stored = read_record(path)
            reason = _conflict(stored, record)
        except ValueError as error:
            reason = str(error)
    elif foreign := [*(path / n for n in OUTPUTS if (path / n).exists()), *path.glob(_CHUNK_FILES)]:
        reason = f"{foreign[0].name} is there without its {RECORD}"
    if reason:
        raise ValueError(
            f"{path} holds other results: {reason}. "
            "Use another folder, or replace them with --overwrite (overwrite=True)"
        )
    if stored and stored["versions"] != record["versions"]:
        warnings.warn(
            f"{path} was started with other package versions ({stored['versions']}); its finished "
            "chunks are reused, so a fresh run may differ",
            stacklevel=2,
        )
    return stored


def _conflict(stored: Mapping[str, Any], new: Mapping[str, Any]) -> str | None:
    """Why running ``new`` would mix up or lose what is stored, if it would."""
    if stored["seed"] != new["seed"]:
        return f"their seed is {stored['seed']}, not {new['seed']}"
    worlds = {scenario["name"]: scenario["world"] for scenario in new["scenarios"]}
    for scenario in stored["scenarios"]:
        if scenario["name"] not in worlds:
            return f"they are for the scenario {scenario['name']!r}, which this run lacks"
        then, now = scenario["world"], worlds[scenario["name"]]
        if "graph" in then and then["n_arms"] != now["n_arms"]:
            return f"their graph has {then['n_arms']} arms (n_arms), not {now['n_arms']}"
        for name in then | now:
            if then.get(name) != now.get(name):
                if "digest:" in f"{then.get(name)}{now.get(name)}":
                    return f"the contents of {name} have changed since they were made"
                return f"their {name} is {then.get(name)}, not {now.get(name)}"
    if not stored["finished"]:
        return None  # chunks are filed by agent and trial, so other agents or trials harm none
    if stored["trials"] > new["trials"]:
        return f"they have {stored['trials']} trials, more than {new['trials']}"
    keys = {(run["scenario"], run["agent"]): run["key"] for run in new["runs"]}
    for run in stored["runs"]:
        if (run["scenario"], run["agent"]) not in keys:
            return f"they include {run['agent']}, which this run lacks (list it too to add agents)"
        if keys[run["scenario"], run["agent"]] != run["key"]:
            return f"the code, model or parameters of {run['agent']} have changed"
    return None


def _chunk_name(key: str, trials: range) -> str:
    return f"chunks/{key}-{trials.start}-{trials.stop}.npz"
