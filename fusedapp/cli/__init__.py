"""The `fusedapp` command."""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from fusedapp import __version__
from fusedapp.cli import fit, serve, study
from fusedapp.errors import InputError, SolverError


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="fusedapp",
        description="Find where the effect of ordered predictors changes. "
        "With no command, start the app.",
    )
    parser.add_argument("--version", action="version", version=f"fusedapp {__version__}")
    serve.configure(parser)
    commands = parser.add_subparsers(metavar="COMMAND")
    fit.configure(commands.add_parser("fit", help="fit a file and print its segments"))
    study.configure(commands.add_parser("study", help="run the Monte Carlo study"))
    for stream in (sys.stdout, sys.stderr):  # on Windows a pipe's code page has no λ
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    args = parser.parse_args(arguments)
    try:
        return args.run(args)
    except (InputError, SolverError) as error:
        print(f"fusedapp: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as head, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
