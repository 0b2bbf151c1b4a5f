"""RLlib runs in this process alone.

Starting Ray would look for a cluster to join and ask the cloud providers' metadata services where
it is, even with its usage statistics off. No test should do that.
"""

import os

import pytest

os.environ["RAY_ENABLE_AUTO_CONNECT"] = "0"
os.environ["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] = "0"  # on any system, its address is localhost


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("MINARI_DATASETS_PATH", "HOME"):
        monkeypatch.setenv(name, str(tmp_path))


@pytest.fixture(autouse=True)
def no_object_store(monkeypatch):
    """Without remote workers, what RLlib puts there never leaves the process."""
    for name in ("ray.put", "ray.get"):
        monkeypatch.setattr(name, lambda value: value)
