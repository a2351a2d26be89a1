from fusedapp.ui import air_quality, shell

shell.page(__file__, air_quality.show)
