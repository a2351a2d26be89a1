from fusedapp.ui import shell
from fusedapp.ui.pages import monte_carlo

shell.page(__file__, monte_carlo.show)
