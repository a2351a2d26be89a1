"""What users stored with a release, or wrote against it, still gives what it gave."""

import gzip
import json
from dataclasses import asdict
from pathlib import Path

import pandas as pd
import pytest

from fusedapp.analysis.study.summary import read_summary
from fusedapp.data.sources.air_source import load_air_quality
from fusedapp.export.saved import Saved
from tests.promises.outcomes import CACHE, KINDS, app_with_the_cache_of, links

RELEASES = sorted(file.parent for file in Path(__file__).parent.glob("*/gave.json"))
each_release = pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)


def assert_holds(now, then, place=""):
    """Later releases may add keys."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert_holds(now[key], value, f"{place}/{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), place
        for k, pair in enumerate(zip(now, then, strict=True)):
            assert_holds(*pair, f"{place}/{k}")
    else:
        assert now == (pytest.approx(then, rel=1e-5, abs=1e-5) if type(then) is float else then), (
            place
        )


def gave(folder, kind):
    return json.loads((folder / "gave.json").read_text())[kind]


@pytest.mark.filterwarnings("ignore::fusedapp.ReliabilityWarning")
@each_release
@pytest.mark.parametrize("kind", KINDS)
def test_it_gives_what_it_gave(folder, kind):
    assert_holds(KINDS[kind](folder), gave(folder, kind))


def test_links_open_what_they_opened():
    """One server serves every release, since their caches hold the same data."""
    assert len({gzip.decompress((folder / CACHE).read_bytes()) for folder in RELEASES}) == 1
    with app_with_the_cache_of(RELEASES[0]) as url:
        for folder in RELEASES:
            assert_holds(links(folder, url), gave(folder, "links"), folder.name)


@each_release
def test_the_cached_data_open(folder, monkeypatch):
    monkeypatch.setenv("FUSEDAPP_CACHE", str(folder))
    assert load_air_quality().origin == "the cache"


@each_release
def test_a_simulations_settings_and_a_summary_open_whole(folder):
    content = (folder / "simulation.json").read_bytes()
    saved, stored = Saved.from_json(content), json.loads(content)
    assert_holds(asdict(saved.scenario) | {"seed": saved.seed}, stored["simulation"])
    assert_holds(asdict(saved.settings), stored["model"])
    summary = read_summary((folder / "summary.csv").read_bytes())
    assert summary.mad.tolist() == pd.read_csv(folder / "summary.csv").mad.tolist()
