"""`fusedapp` with no command: start the app."""

import argparse
import socket
from pathlib import Path

from fusedapp.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=run)
    parser.add_argument("--port", type=int, help="default: 8501, or the next that is free")
    parser.add_argument(
        "--host", default="localhost", help="the address to listen on (default: localhost)"
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def run(args: argparse.Namespace) -> int:
    _check_address(args.host, args.port)
    from streamlit.web.cli import main as streamlit

    package = Path(__file__).resolve().parents[1]
    script = package / "_app" / "app.py"
    if (package.parent / "pages" / "air_quality.py").exists():  # a checkout
        script = package.parent / "app.py"
    # The other options are in .streamlit/config.toml, beside the script.
    options = [f"--server.address={args.host}", "--server.fileWatcherType=none"]
    if args.port is not None:
        options.append(f"--server.port={args.port}")
    if args.no_browser:
        options.append("--server.headless=true")
    streamlit(["run", str(script), *options], prog_name="fusedapp", standalone_mode=False)
    return 0


def _check_address(host: str, port: int | None) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port or 0), family=family).close()
    except (OSError, OverflowError) as error:
        raise InputError(
            f"Cannot listen on {host}{f':{port}' if port else ''} ({error}). "
            "Choose another --port or --host."
        ) from None
