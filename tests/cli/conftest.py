import pytest


@pytest.fixture
def no_sliders(monkeypatch):
    """A report's sliders take hundreds of fits, and have tests of their own."""
    monkeypatch.setattr("fusedapp.export.report.solved_sliders", lambda *_, **__: [])
