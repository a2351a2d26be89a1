"""What a figure needs before it is shown or saved."""

from fusedapp.data.dataset import Dataset
from fusedapp.plots.style import Figure


def file_name(name: str, data: Dataset | None) -> str:
    return f"fusedapp-{'synthetic-' if data and data.synthetic else ''}{name}"


def captioned(figure: Figure, name: str, alt: str, data: Dataset | None) -> Figure:
    """With a file name, words for a screen reader, and a mark if the data are synthetic."""
    synthetic = data is not None and data.synthetic
    return figure | {
        "filename": file_name(name, data),
        "alt": alt,
        "watermark": "Synthetic data" if synthetic else "",
    }
