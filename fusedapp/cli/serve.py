"""`fusedapp` with no command: start the app."""

import argparse
import socket

from fusedapp import precompile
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
    precompile.in_background()
    from fusedapp.ui.server import serve  # Streamlit is slow to import

    serve(args.host, args.port, not args.no_browser)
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
