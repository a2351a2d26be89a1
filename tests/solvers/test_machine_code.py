"""The states of a MachineCode, on a function that compiles in a moment."""

import importlib.util
import subprocess
import sys
import threading
from types import SimpleNamespace

import numba
import numpy as np
import pytest
from numba.core import caching

from fusedapp import jit, machine_code
from fusedapp.machine_code import MachineCode, State, _announce
from fusedapp.solvers.standard_form import RawSolution
from fusedapp.stopping import heeding

SOURCE = """
from fusedapp.references import by_reference

def scaled(raw):
    return raw.theta[1] * raw.u

def entry(raw):
    return scaled(by_reference(raw))
"""
EXAMPLE = RawSolution(np.array([1.0, 21.0]), 2.0, 0.0)


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """`code()` is as a new process has it. No process is started: `children` stand for them."""
    children, at_work = [], threading.Event()
    at_work.set()

    def start_child(command, **_options):
        children.append(command)
        return SimpleNamespace(poll=lambda: None if at_work.is_set() else 1)

    def code(source=SOURCE):
        (file := tmp_path / "toy.py").write_text(source)
        spec = importlib.util.spec_from_file_location("toy", file)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "toy", module)
        exec(compile(source, file, "exec"), vars(module))
        return MachineCode(
            "toy", lambda: jit.Unit(module.entry, (EXAMPLE,), fastmath={module: set()}), "Alas."
        )

    def value(code):
        return code.get()(EXAMPLE)

    monkeypatch.setattr(machine_code, "_announce", _announce)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(subprocess, "Popen", start_child)
    return SimpleNamespace(code=code, value=value, children=children, at_work=at_work)


def test_it_is_compiled_once_and_again_when_its_source_changes(toy, capsys):
    assert toy.value(toy.code()) == 42
    assert "compiling the toy" in capsys.readouterr().err
    later = toy.code()
    later.expect()
    assert (later.state, later.is_far_off()) == (State.CACHED, False)
    assert toy.value(later) == 42
    assert (toy.children, capsys.readouterr().err) == ([], "")
    assert toy.value(toy.code(SOURCE.replace("] * raw", "]+raw"))) == 23


@pytest.mark.parametrize("ending", ["nbc", "nbi"])
def test_a_cache_file_that_was_cut_short_is_made_again(toy, tmp_path, ending):
    toy.code().get()
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(file.read_bytes()[:40])
    assert toy.value(toy.code()) == 42
    assert toy.code().get().stats.cache_hits


def test_one_process_is_started_and_if_it_fails_this_one_compiles(toy):
    code = toy.code()
    assert code.is_far_off() and code.is_far_off()
    assert len(toy.children) == 1
    toy.at_work.clear()
    assert not code.is_far_off()
    assert toy.value(code) == 42


def test_a_server_waits_for_it_and_can_be_stopped_meanwhile(toy):
    code = toy.code()
    code.expect()
    assert not code.is_far_off()
    with pytest.raises(ZeroDivisionError), heeding(lambda: 1 / 0):
        code.get()
    assert code.state is State.AWAITED
    toy.at_work.clear()
    assert toy.value(code) == 42


@pytest.mark.parametrize(
    ("owner", "name", "value", "advice"),
    [
        (sys, "executable", None, "once after installing"),
        (sys, "frozen", True, "once after installing"),
        (caching.CacheImpl, "_locator_classes", [], "NUMBA_CACHE_DIR"),
    ],
    ids=["no python", "frozen", "nowhere to cache"],
)
def test_where_no_process_can_help_a_long_script_compiles_for_itself(
    toy, monkeypatch, capsys, owner, name, value, advice
):
    monkeypatch.setattr(owner, name, value, raising=False)
    assert toy.code().is_far_off()
    monkeypatch.setattr(machine_code, "_DEFERRED_SECONDS", 0)
    code = toy.code()
    assert not code.is_far_off()
    assert toy.value(code) == 42
    assert not toy.children
    assert advice in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="has no such lock")
def test_it_waits_while_another_compiles(toy):
    code = toy.code()
    lock_file = code._find().folder / "toy.lock"
    with machine_code._alone(lock_file), pytest.raises(ZeroDivisionError), heeding(lambda: 1 / 0):
        code.get()
    assert toy.value(code) == 42


def test_it_can_be_compiled_in_numbas_own_way(toy, monkeypatch):
    monkeypatch.setattr(jit, "CAN_OPTIMISE_ONCE", False)
    assert toy.value(toy.code()) == 42


def test_what_cannot_be_compiled_warns_once(toy):
    code = toy.code(SOURCE.replace("raw.u", "open('file')"))
    with pytest.warns(RuntimeWarning, match="Numba cannot compile here.*Alas") as warned:
        assert code.get() is code.get() is None
    assert len(warned) == 1
    assert code.is_settled
    assert not code.is_far_off()
