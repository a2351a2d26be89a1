"""Read a local file that the person running the program named. No page may call this."""

from pathlib import Path

from fusedapp.data import limits
from fusedapp.errors import InputError


def read_bytes(path: Path, label: str) -> bytes:
    """`label` stands for the file in messages."""
    try:
        if path.is_dir():
            raise InputError(f"{label} is a folder. Name a file in it.")
        limits.check_file_size(path.stat().st_size)
        with path.open("rb") as stream:
            return stream.read(limits.MAX_FILE_BYTES + 1)  # a pipe does not know its size
    except FileNotFoundError:
        raise InputError(f"{label} does not exist. Check the path.") from None
    except OSError as error:
        raise InputError(f"{label} cannot be read: {error.strerror}.") from None
