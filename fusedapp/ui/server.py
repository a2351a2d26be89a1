"""Start Streamlit on the app, from a checkout or from an installed package."""

import ipaddress
import os
import socket
from pathlib import Path

from streamlit.web.cli import main as streamlit

from fusedapp.ui import internals
from fusedapp.ui.hosts import LOCAL_NAMES


def serve(host: str, port: int | None, open_browser: bool) -> None:
    package = Path(__file__).resolve().parents[1]
    script = package / "_app" / "app.py"
    if not script.exists():
        script = package.parent / "app.py"
    # The other options are in .streamlit/config.toml, beside the script.
    options = [*_address_options(host), "--server.fileWatcherType=none"]
    if port is not None:
        options.append(f"--server.port={port}")
    if not open_browser:
        options.append("--server.headless=true")
    internals.forgo_address_lookups()
    streamlit(["run", str(script), *options], prog_name="fusedapp", standalone_mode=False)


def _address_options(host: str) -> list[str]:
    """On loopback the Host header must be local too, or any web page could rebind its name here."""
    try:
        address = ipaddress.ip_address(host)
        is_local, is_everywhere = address.is_loopback, address.is_unspecified
    except ValueError:
        is_local, is_everywhere = host.lower() in LOCAL_NAMES, not host
    options = [f"--server.address={host}"]
    if "STREAMLIT_SERVER_ALLOWED_HOSTS" not in os.environ:
        names = (*LOCAL_NAMES, host) if is_local else ("*",)
        options += [f"--server.allowedHosts={name}" for name in names]
    if is_everywhere and "STREAMLIT_BROWSER_SERVER_ADDRESS" not in os.environ:
        options.append(f"--browser.serverAddress={socket.gethostname()}")
    return options
