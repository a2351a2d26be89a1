"""How much work a data set's fits are, told from its size alone."""

from fusedapp.data.dataset import Dataset
from fusedapp.model.settings import Settings

# Arithmetic in one solver step up to which a fit takes some hundredths of a second.
_QUICK_STEP = 4e7
# Few observations keep even the densest fit of a wide problem small: n·p, and then n·g·p.
_FEW_ROWS, _FEW_VALUES = 300, 1_000_000


def is_quick(data: Dataset) -> bool:
    """Small enough to fit many times without being asked."""
    columns = data.g * data.p + len(data.covariate_names)
    return data.n * (columns + 30) ** 2 + columns**3 / 3 <= _QUICK_STEP


def can_solve_ahead(data: Dataset, settings: Settings) -> bool:
    """Frames would come at about the pace of a drag."""
    is_light = data.n * data.p <= _FEW_ROWS and data.X.size <= _FEW_VALUES
    return is_quick(data) or (is_light and not settings.sparse_lam)
