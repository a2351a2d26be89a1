"""The names of the files in a zip: which is likeliest the table, and which belong together."""

import re
import zipfile
from collections import Counter
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import PurePosixPath

from fusedapp import names
from fusedapp.errors import InputError

_PREFERRED = (
    *(".csv", ".tsv", ".parquet", ".xlsx", ".xlsm", ".xls", ".gz", ".txt", ".dat", ".zip"),
    *(".rds", ".rda", ".rdata", ".dta", ".xpt", ".mat", ".bz2", ".xz"),
)
_ABOUT_THE_DATA = re.compile(r"(?i)(?:read_?me|licen[cs]e|codebook|citation)\.txt")
_MAX_PATTERNS = 8


def ranked(entries: Sequence[zipfile.ZipInfo]) -> tuple[str, ...]:
    """The files that may be tables, the likeliest first."""
    found = []
    for entry in entries:
        path = PurePosixPath(entry.filename)
        if entry.is_dir() or "__MACOSX" in path.parts or path.name.startswith((".", "~$")):
            continue
        suffix = path.suffix.lower()
        rank = _PREFERRED.index(suffix) if suffix in _PREFERRED else len(_PREFERRED)
        if _ABOUT_THE_DATA.fullmatch(path.name):
            rank = len(_PREFERRED)
        found.append((rank, -entry.file_size, entry.filename))
    if not found:
        raise InputError("The zip holds no files. Put a CSV, Excel or Parquet file in it.")
    return tuple(name for _, _, name in sorted(found))


def chosen(member: str | None, members: Sequence[str]) -> list[str]:
    """The likeliest file, the one that is named, or all that match a pattern."""
    if member is None:
        return [members[0]]
    if member in members or not is_pattern(member):
        return [names.require(member, members, "archived file")]
    if found := matching(member, members):
        return found
    raise InputError(
        f"No file in the zip matches {names.quote(member)}. It holds {names.listing(members)}."
    )


def is_pattern(member: str) -> bool:
    return "*" in member or "?" in member


def matching(pattern: str, members: Sequence[str]) -> list[str]:
    """In any case and any folder, and in natural order: 2.csv before 10.csv."""
    wanted = pattern.casefold().replace("[", "[[]")
    found = [
        name
        for name in dict.fromkeys(members)
        if any(fnmatchcase(name.casefold(), folder + wanted) for folder in ("", "*/"))
    ]
    return sorted(found, key=_natural)


def _natural(name: str) -> list[str]:
    return [part.zfill(30) if part.isdigit() else part for part in re.split(r"(\d+)", name.lower())]


def numbered_alike(name: str) -> str:
    """The pattern of the names that differ from this one only in their numbers."""
    path = PurePosixPath(name)
    return re.sub(r"\d+(?:[-_]\d+)*", "*", path.stem) + path.suffix


def patterns(members: Sequence[str]) -> dict[str, list[str]]:
    """Patterns that match several files, with those files. The simplest stands for its equals."""
    found: dict[tuple[str, ...], str] = {}
    for candidates in (
        Counter(f"*{PurePosixPath(name).suffix.lower()}" for name in members),
        Counter(map(numbered_alike, members)),
    ):
        for pattern, times in candidates.most_common(_MAX_PATTERNS):
            if times > 1:
                pattern = pattern if is_pattern(pattern) else f"*/{pattern}"
                found.setdefault(tuple(matching(pattern, members)), pattern)
    return {pattern: list(files) for files, pattern in found.items() if len(files) > 1}


def advice_to_stack(alike: Sequence[str], members: Sequence[str], read: str) -> list[str]:
    fitting = {p: set(files) for p, files in patterns(members).items() if read in files}
    if len(alike) < 2 or not fitting:
        return []
    pattern = min(fitting, key=lambda pattern: len(fitting[pattern] ^ set(alike)))
    return [
        f"The zip holds several files that look alike, and only “{read}” was read. To use all "
        f"{len(fitting[pattern]):,}, stack them (--member '{pattern}')."
    ]
