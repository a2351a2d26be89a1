from fusedapp.ui import shell, simulation

shell.page(__file__, simulation.show)
