"""Start Streamlit on the app, from a checkout or from an installed package."""

from pathlib import Path

from streamlit.web.cli import main as streamlit

from fusedapp.ui import work


def serve(host: str, port: int | None, open_browser: bool) -> None:
    package = Path(__file__).resolve().parents[1]
    script = package / "_app" / "app.py"
    if not script.exists():
        script = package.parent / "app.py"
    # The other options are in .streamlit/config.toml, beside the script.
    options = [f"--server.address={host}", "--server.fileWatcherType=none"]
    if port is not None:
        options.append(f"--server.port={port}")
    if not open_browser:
        options.append("--server.headless=true")
    work.start_compiling()
    streamlit(["run", str(script), *options], prog_name="fusedapp", standalone_mode=False)
