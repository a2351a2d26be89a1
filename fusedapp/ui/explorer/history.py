"""The checks that this session has run, for its report."""

from dataclasses import replace

from fusedapp.export.checks import Check
from fusedapp.model.settings import Settings
from fusedapp.ui.explorer.pinning import changed_settings
from fusedapp.ui.explorer.view import View
from fusedapp.ui.jobs import work


def _checks(view: View) -> dict[str, tuple[Check, Settings]]:
    return work.session_memory("checks", 8).recall(view.data.fingerprint, dict)


def record(view: View, check: Check) -> None:
    _checks(view)[check.title] = check, view.settings


def checks_run(view: View) -> list[Check]:
    """The latest of each kind on these data. One from other settings says so."""
    checks = []
    for check, settings in _checks(view).values():
        if since := changed_settings(settings, view.settings):
            words = f"This was run before these changes: {'; '.join(since)}."
            check = replace(check, warnings=[words, *check.warnings])
        checks.append(check)
    return checks
