import os
from pathlib import Path

import pytest

os.environ["FUSEDAPP_OFFLINE"] = "1"
os.environ.pop("FUSEDAPP_AIR_QUALITY", None)

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and reference results beside the checkout."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the real data sets in ../shared/data")
    return SHARED


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("FUSEDAPP_CACHE", str(tmp_path / "cache"))
