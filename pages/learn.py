from fusedapp.ui import shell
from fusedapp.ui.pages import learn

shell.page(__file__, learn.show)
