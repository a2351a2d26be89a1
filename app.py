"""The Streamlit entry: streamlit run app.py"""

from fusedapp.ui.shell import navigate

navigate(__file__)
