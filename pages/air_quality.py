from fusedapp.ui import shell
from fusedapp.ui.pages import air_quality

shell.page(__file__, air_quality.show)
