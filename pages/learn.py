from fusedapp.ui import learn, shell

shell.page(__file__, learn.show)
