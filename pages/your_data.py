from fusedapp.ui import shell
from fusedapp.ui.pages.your_data import page

shell.page(__file__, page.show)
