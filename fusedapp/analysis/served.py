"""Which kinds of response the evidence, `detect` and the headline serve."""

from fusedapp.data.dataset import Dataset
from fusedapp.errors import InputError
from fusedapp.model.sample import Sample

NO_EVIDENCE = (
    "The probability of each change, the recommended segments and the headline are not yet "
    "worked out for a count or a yes or no."
)


def has_evidence(data: Dataset | Sample) -> bool:
    return data.response_kind == "number"


def require_evidence(sample: Sample) -> None:
    if not has_evidence(sample):
        raise InputError(f"{NO_EVIDENCE} A fit with lam='tuned' finds segments.")
