from fusedapp.ui import shell
from fusedapp.ui.pages import your_data

shell.page(__file__, your_data.show)
