"""Each test names something undocumented that fusedapp leans on, and what is lost without it."""

import dataclasses
import inspect
import re
from pathlib import Path

import streamlit
from numba.core.cpu import CPUTargetOptions
from starlette import formparsers
from streamlit import net_util
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import ScriptRunContext
from streamlit.runtime.state import SafeSessionState, SessionState
from streamlit.web import bootstrap
from streamlit.web.server import server_util

from fusedapp.ui import components, internals

CONTEXT = {field.name for field in dataclasses.fields(ScriptRunContext)}


def test_back_is_told_from_other_runs():
    assert "is_history_navigation" in CONTEXT, "Back no longer undoes a change"


def test_an_upload_can_be_released():
    arguments = list(inspect.signature(MemoryUploadedFileManager.remove_file).parameters)
    lost = "closed uploads are held until their session ends"
    assert {"uploaded_file_mgr", "session_id"} <= CONTEXT, lost
    assert arguments == ["self", "session_id", "file_id"], lost


def test_uploads_can_be_kept_off_the_disk():
    assert "self.spool_max_size" in inspect.getsource(formparsers), "uploads spill to the disk"


def test_a_look_at_the_state_is_where_a_run_can_be_stopped():
    looks = []
    _ = "visitor" in SafeSessionState(SessionState(), lambda: looks.append(1))
    assert looks, "Stop waits for the fit to end"


def test_the_address_lookups_are_where_they_are_switched_off():
    lost = "Streamlit may ask an outside service for this machine's address"
    assert {"get_external_ip", "get_internal_ip"} == set(
        re.findall(r"def (get_\w+)", inspect.getsource(net_util))
    ), lost
    for user in (bootstrap, server_util):
        assert not re.search(r"(?<!net_util\.)get_..ternal_ip", inspect.getsource(user)), lost


def test_numba_can_skip_counting_references():
    assert hasattr(CPUTargetOptions, "_nrt"), "fits are a third slower (jit.py)"


def test_streamlits_pages_have_the_marks_that_our_styles_and_scripts_look_for():
    ours = "".join(file.read_text("utf-8") for file in components.WEB.iterdir())
    marks = set(re.findall(r'data-testid="?(\w+)', ours)) | {"data-test-script-state", "st-key-"}
    for file in Path(streamlit.__file__).parent.glob("static/static/js/*.js"):
        script = file.read_text("utf-8")
        marks = {mark for mark in marks if mark not in script}
    assert not marks, "the layout in ui/web loses its spacing or its scrolling"


def test_a_name_that_has_gone_raises_nothing(monkeypatch):
    monkeypatch.delattr("streamlit.runtime.scriptrunner.get_script_run_ctx")
    monkeypatch.delattr("streamlit.components.v1.declare_component")
    internals.release_upload("a")
    assert internals.went_back() is False
    assert internals.plotly_address.__wrapped__() is None
