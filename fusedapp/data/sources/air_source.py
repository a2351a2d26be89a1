"""Where the air quality data comes from: a local copy, the cache, UCI, or a stand-in."""

import gzip
import os
import threading
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fusedapp.data.dataset import Dataset
from fusedapp.data.reading.files import read_bytes
from fusedapp.data.reading.table import Table, read_table
from fusedapp.data.shaping.air_quality import (
    COMPLETE_DAYS,
    CREDIT,
    air_quality_recipe,
    is_air_quality,
)
from fusedapp.data.shaping.build import build_dataset
from fusedapp.data.sources import stand_in
from fusedapp.data.sources.air_download import Download, cache_path, store
from fusedapp.errors import InputError

_NAME = "UCI Air Quality"
_DEFINE_TRUTH = ("predictors", "response", "aggregate", "cycle", "next_period")


@dataclass(frozen=True, kw_only=True)
class AirSource:
    table: Table
    origin: str  # completes "Data from …"; never a path
    synthetic: bool = False
    problem: str | None = None  # why the real data is not there
    pending: bool = False  # a download is running, and a later call may have its result
    can_retry: bool = False

    def dataset(self, humidity: str = "RH", **recipe_overrides: Any) -> Dataset:
        recipe = air_quality_recipe(self.table, humidity, **recipe_overrides)
        dataset = build_dataset(self.table, recipe)
        if not self.synthetic:
            return replace(dataset, source=CREDIT)
        planted = air_quality_recipe(self.table)
        known = all(getattr(recipe, name) == getattr(planted, name) for name in _DEFINE_TRUTH)
        truth = stand_in.true_coefficients() if known else None
        return replace(dataset, source=stand_in.NAME, synthetic=True, truth=truth)


def load_air_quality(retry: bool = False) -> AirSource:
    """The best data to be had now. Only a first call or a retry waits, and only for seconds."""
    settings = (
        os.environ.get("FUSEDAPP_AIR_QUALITY", ""),
        cache_path(),
        os.environ.get("FUSEDAPP_OFFLINE", "").strip().lower() not in ("", "0", "false", "no"),
    )
    with _LOCK:
        search = _SEARCHES.get(settings)
        if search is None or (retry and search.has_failed()):
            search = _SEARCHES[settings] = _Search(*settings)
    if search.download is not None:
        search.download.wait()
    return search.result()


def air_source_from_upload(content: bytes, name: str) -> AirSource:
    """The source for one visitor's copy of the UCI file, which is neither stored nor shared."""
    return AirSource(table=_checked(content, name), origin="your upload")


def keep_upload(content: bytes, name: str) -> None:
    """Put a copy of the UCI file in the cache, as if it had been downloaded."""
    table = _checked(content, name, COMPLETE_DAYS)
    cached = gzip.compress(table.frame.to_csv(index=False).encode())
    _checked_whole(cached)
    if not store(cached, cache_path()):
        raise InputError(
            "The cache cannot be written to. Set FUSEDAPP_CACHE to a folder that can, or "
            "FUSEDAPP_AIR_QUALITY to the file."
        )
    with _LOCK:
        _SEARCHES.clear()


def stand_in_source() -> AirSource:
    return AirSource(table=stand_in.stand_in_table(), origin="a synthetic stand-in", synthetic=True)


def _checked(content: bytes, name: str, days: int = 0) -> Table:
    table = read_table(content, name)
    if not is_air_quality(table):
        raise InputError(
            "This is not the UCI Air Quality file, which has the columns Date, Time, C6H6(GT), T "
            "and RH. Use AirQualityUCI.csv, its workbook, or the zip that holds them."
        )
    found = build_dataset(table, air_quality_recipe(table)).n
    if found < days:
        raise InputError(f"The file has {found} of the {days} complete days. Download it again.")
    return table


def _checked_whole(content: bytes) -> Table:
    return _checked(content, _NAME, COMPLETE_DAYS)


class _Search:
    """One pass through the sources, in order."""

    def __init__(self, local: str, cache: Path, offline: bool) -> None:
        self.found: AirSource | None = None
        self.download: Download | None = None
        self.problems: list[str] = []
        if local:
            try:
                table = _checked(read_bytes(Path(local), "The file"), _NAME)
                self.found = AirSource(table=table, origin="a local copy")
                return
            except InputError as error:
                self.problems.append(f"FUSEDAPP_AIR_QUALITY could not be used. {error}")
        try:
            self.found = self._real(_checked_whole(read_bytes(cache, "The cache")), "the cache")
        except InputError:
            if offline:
                self.problems.append("There is no saved copy, and downloads are switched off.")
            else:
                self.download = Download(_checked_whole, cache)

    def _real(self, table: Table, origin: str) -> AirSource:
        if self.problems:
            table = replace(table, warnings=(*self.problems, *table.warnings))
        return AirSource(table=table, origin=origin)

    def has_failed(self) -> bool:
        source = self.result()
        return source.synthetic and not source.pending

    def result(self) -> AirSource:
        table, failure = self.download.status() if self.download else (None, None)
        if self.found is None and table is not None:
            self.found = self._real(table, "the UCI repository")
        if self.found is not None:
            return self.found
        pending = self.download is not None and failure is None
        latest = "The download from the UCI repository is still running." if pending else failure
        problem = " ".join([*self.problems, *([latest] if latest else [])])
        return replace(
            stand_in_source(), problem=problem, pending=pending, can_retry=failure is not None
        )


_LOCK = threading.Lock()
_SEARCHES: dict[tuple[str, Path, bool], _Search] = {}
