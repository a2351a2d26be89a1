"""The `fusedapp` command."""

import argparse
import io
import os
import re
import sys
from collections.abc import Sequence

from fusedapp import __version__
from fusedapp.cli import fit, serve, study
from fusedapp.errors import InputError, SolverError
from fusedapp.names import nearest


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="fusedapp",
        description="Find where the effect of ordered predictors changes. "
        "With no command, start the app.",
    )
    parser.add_argument("--version", action="version", version=f"fusedapp {__version__}")
    serve.configure(parser)
    commands = parser.add_subparsers(metavar="COMMAND", dest="command")
    fit.configure(
        commands.add_parser("fit", help="say which predictors in a file matter, and where")
    )
    study.configure(commands.add_parser("study", help="run the Monte Carlo study"))
    for stream in (sys.stdout, sys.stderr):  # on Windows a pipe's code page has no λ
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    args, unknown = parser.parse_known_args(arguments)
    if unknown:
        _refuse(unknown, commands.choices.get(args.command, parser))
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


def _refuse(unknown: list[str], parser: argparse.ArgumentParser) -> None:
    words = f"unrecognized arguments: {' '.join(unknown)}."
    slip = next((word.partition("=")[0] for word in unknown if word.startswith("-")), "")
    flags = re.findall(r"(?<!\S)--(\w[\w-]*)", parser.format_help())
    if slip and (meant := nearest(slip.lstrip("-"), list(dict.fromkeys(flags)))):
        words += f" Did you mean --{meant}?"
    parser.error(words)
