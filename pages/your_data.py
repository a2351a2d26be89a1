from fusedapp.ui import shell, your_data

shell.page(__file__, your_data.show)
