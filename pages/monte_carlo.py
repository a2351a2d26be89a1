from fusedapp.ui import monte_carlo, shell

shell.page(__file__, monte_carlo.show)
