import pytest

import fusedapp
from fusedapp.cli import main


def test_the_command_tells_its_version(capsys):
    with pytest.raises(SystemExit) as end:
        main(["--version"])
    assert (end.value.code, capsys.readouterr().out) == (0, f"fusedapp {fusedapp.__version__}\n")
    assert fusedapp.__version__ != "1.0.0"  # that of 40f1e21 and before
