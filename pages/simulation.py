from fusedapp.ui import shell
from fusedapp.ui.pages import simulation

shell.page(__file__, simulation.show)
