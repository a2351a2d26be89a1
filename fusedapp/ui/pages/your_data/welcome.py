"""The page before there is a file: a place to drop one, and examples."""

from functools import partial

import streamlit as st

from fusedapp.data import limits
from fusedapp.data.sources.examples import EXAMPLES, Example
from fusedapp.ui import components
from fusedapp.ui.messages import heading, refuse
from fusedapp.ui.pages.your_data import opening
from fusedapp.ui.state import PageState
from fusedapp.ui.uploads import limit_in_megabytes, uploader

_LAYOUTS = f"""
| it has | example columns | the groups can be |
| --- | --- | --- |
| a row for each time | `date, hour, temperature, load` | hours, days, months or lags |
| a row for each time and site, or variable | `time, station, species, value` | the same |
| a row for each observation | `T_0 … T_23, load` or `900 nm … 1700 nm, octane` | its columns |
| a row for each subject and position | `subject, wavelength, signal` | its positions |
| a column for each sample | `wavelength, sample 1, sample 2 …` | its rows |

The response may be in a second file, as dated records too, and more predictors in others. Bring a
settings file with them to take up an analysis again.

The limits are {{megabytes}} MB ({limits.MAX_UNPACKED_BYTES // 2**20} MB unpacked),
{limits.MAX_ROWS:,} rows, and {limits.MAX_COEFFICIENTS:,} coefficients (groups × variables).
"""


def show(state: PageState) -> None:
    heading("What matters in your data?")
    uploader(
        "Bring a CSV, Excel, Parquet, R, Stata, SAS or MATLAB file, or several that belong "
        "together. They stay in this session, and are never written to disk.",
        "upload",
        partial(opening.open_files, state),
        accept_multiple_files=True,
    )
    if state["problem"]:
        refuse(state["problem"])
    elif state["loaded"]:
        st.info("The settings are loaded. Now bring the data that they are for.")
    st.header("Or try an example", anchor=False)
    st.markdown("Each is synthetic, so its answer is known. Its file is a template for yours.")
    with st.container(horizontal=True, key="examples"):
        for name, example in EXAMPLES.items():
            with st.container(border=True, key=f"example-{name}"):
                _card(state, name, example)
    with st.expander("What a file may look like"):
        st.markdown(_LAYOUTS.format(megabytes=limit_in_megabytes()))
    components.preload()


def _card(state: PageState, name: str, example: Example) -> None:
    st.button(
        example.title,
        type="primary",
        width="stretch",
        on_click=opening.open_example,
        args=(state, name),
    )
    st.markdown(f"**{example.question}**  \n{example.layout}")
    templates(example)


def templates(example: Example) -> None:
    for file, content in example.files.items():
        st.download_button(
            file, content, file, type="tertiary", icon=":material/download:", on_click="ignore"
        )
