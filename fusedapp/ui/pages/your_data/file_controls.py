"""Show how a file was read, and let the user overrule each guess."""

import streamlit as st

from fusedapp.data.reading.members import patterns
from fusedapp.data.reading.table import ReadOptions, Table
from fusedapp.data.shaping.proposing import PROPOSED
from fusedapp.names import count
from fusedapp.ui.explorer.controls import including
from fusedapp.ui.messages import plain
from fusedapp.ui.state import PageState

_SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "spaces"}
_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "gbk", "big5", "cp932", "cp949")
_PREVIEW_COLUMNS = 30
_OTHER_COLUMNS = dict.fromkeys(("shape", "time", "groups", *PROPOSED))


def previews(table: Table, rows: int) -> None:
    """The first rows of each file."""
    files = [table, *filter(None, [table.responses]), *table.further]
    widths = [min(len(file.columns), 6) + 1 for file in files]
    for file, place in zip(files, st.columns(widths), strict=True):
        size = f"{count(len(file.frame), 'row')}, {count(len(file.columns), 'column')}"
        place.markdown(f"**{plain(file.name)}** · {size}")
        first = file.frame.iloc[:rows, :_PREVIEW_COLUMNS]
        dates = first.select_dtypes("datetime").astype(str)  # or midnight is spelt out
        place.dataframe(first.assign(**dates), hide_index=True, row_height=26, width="content")


def reading_controls(state: PageState, table: Table | None) -> None:
    """These show even when the file could not be read, since they may be the cure."""
    reading = table.read_as if table else ReadOptions()
    is_transposed = bool(reading.transpose or state["transpose"])
    has_names = state["header"] is not False

    def overrule(name: str, label: str, options: dict[str, str]) -> None:
        found = getattr(table.read_as, name) if table else None
        st.selectbox(
            label,
            including(options, state[name]),
            index=None,
            format_func=lambda value: options.get(value, value),
            placeholder=f"Detected: {options.get(found, found)}" if found else "Detect",
            **state.bind(name),
        )

    sheets, members = (table.sheets, table.members) if table else ((), ())
    choices = {name: name for name in members}
    for file in filter(None, (table.responses, *table.further, table) if table else ()):
        choices = _stacks(file.members) | choices
    if len(choices) > 1 or (choices and not members) or state["member"]:
        overrule("member", "File in the zip", choices)
    if len(sheets) > 1 or state["sheet"]:
        label = table.sheet_word.capitalize() if table else "Sheet or table"
        overrule("sheet", label, {name: name for name in sheets})
    overrule("encoding", "Encoding", {name: name for name in _ENCODINGS})
    overrule("separator", "Separator", _SEPARATORS)
    overrule("decimal", "Decimal mark", {".": "point", ",": "comma"})
    st.toggle(
        "A column for each sample",
        **state.bind("transpose", is_transposed, lambda on: {"transpose": on} | _OTHER_COLUMNS),
    )
    st.toggle(
        "No column names",
        **state.bind(
            "header",
            not has_names,
            lambda no: {"header": not no, "header_line": None} | _OTHER_COLUMNS,
        ),
    )
    if has_names:
        bound = state.bind("header_line")
        st.number_input("Line of the column names", 1, value=None, placeholder="Detect", **bound)


def _stacks(members: tuple[str, ...]) -> dict[str, str]:
    return {
        pattern: f"Stack {len(files):,} files: {files[0]} to {files[-1]}"
        for pattern, files in patterns(members).items()
    }
