"""Give new files their roles: the first, that of the responses, or a further one."""

import io
import zipfile
from collections import Counter
from collections.abc import Sequence

import streamlit as st

from fusedapp.data.reading.members import is_pattern, numbered_alike
from fusedapp.data.reading.table import ReadOptions
from fusedapp.data.shaping.proposing import PROPOSED, in_their_roles
from fusedapp.errors import InputError
from fusedapp.ui.messages import plain
from fusedapp.ui.pages.your_data.files import files_of, read_first
from fusedapp.ui.pages.your_data.opening import READING, RECIPE
from fusedapp.ui.state import PageState
from fusedapp.ui.uploads import Upload


def place_arrivals(state: PageState) -> None:
    """Those that are open may change roles with them."""
    before = files_of(state).all if state["upload"] else []
    arrived, pattern = _with_parts_zipped(state["arrived"])
    uploads = list({upload.name: upload for upload in [*before, *arrived]}.values())
    if len(uploads) == 1:
        first, holder = 0, None
    elif state["loaded"]:
        first, holder = _as_the_settings_say(state, uploads)
    else:
        first, holder = _by_their_columns(uploads)
    if before and not state["loaded"]:
        is_another = uploads[first].name != before[0].name
        stale = [*RECIPE, *READING] if is_another else [*PROPOSED, "response_file", "with_files"]
        state.update(dict.fromkeys(stale))
    further = tuple(upload for k, upload in enumerate(uploads) if k not in (first, holder))
    responses = None if holder is None else uploads[holder]
    state.update({"upload": uploads[first], "responses": responses, "further": further})
    state.update({"arrived": None, "member": pattern or state["member"]})


def _with_parts_zipped(uploads: Sequence[Upload]) -> tuple[list[Upload], str]:
    """Files such as 2030.csv and 2031.csv are one table. Gives the pattern that stacks them."""
    (pattern, size), *_ = Counter(numbered_alike(upload.name) for upload in uploads).most_common()
    parts = [upload for upload in uploads if numbered_alike(upload.name) == pattern]
    try:
        is_one = (
            size > 1
            and len({read_first(u, ReadOptions(), may_transpose=False).columns for u in parts}) == 1
        )
    except InputError:
        is_one = False
    if not is_one or not is_pattern(pattern):
        return list(uploads), ""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for part in parts:
            archive.writestr(part.name, part.content)
    name = f"{pattern.split('*')[0].strip(' _-.') or 'files'}.zip"
    st.toast(plain(f"{size} files have the same columns, and were stacked as {name}."))
    whole = Upload(name, content.getvalue(), f"{parts[0].identity} and more")
    return [whole, *(upload for upload in uploads if upload not in parts)], pattern


def _as_the_settings_say(state: PageState, uploads: list[Upload]) -> tuple[int, int | None]:
    """By name, or else by size, since files get renamed."""
    names, recipe = [upload.name for upload in uploads], state["loaded"]
    rest = sorted(range(len(names)), key=lambda k: -len(uploads[k].content))
    rest.sort(key=lambda k: names[k] in (recipe.response_file, *recipe.with_files))
    first = rest.pop(0)
    rest.sort(key=lambda k: (names[k] != recipe.response_file, names[k] in recipe.with_files))
    return first, rest[0] if recipe.response_file else None


def _by_their_columns(uploads: list[Upload]) -> tuple[int, int | None]:
    """A file that cannot be read yet is refused, or asked about, once it has a role."""
    order = sorted(range(len(uploads)), key=lambda k: len(uploads[k].content))
    try:  # the largest last, since it is likely the first file and is then remembered
        tables = {k: read_first(uploads[k], ReadOptions(), may_transpose=True) for k in order}
    except InputError:
        return order[-1], order[0]
    return in_their_roles([tables[k] for k in range(len(uploads))])
