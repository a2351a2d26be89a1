"""The sliders' stops, which the report shares."""

from fusedapp.plots.sliders import GAMMAS, HELP, QS, ladder, with_values

__all__ = ["GAMMAS", "HELP", "QS", "ladder", "with_values"]
