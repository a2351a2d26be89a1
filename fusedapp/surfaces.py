"""One message in the words of the command, of Python and of a page.

Messages are written for the command, with its flags in brackets: "Keep one (--where farm=Ash)."
"""

import re
import shlex

_FLAGS = re.compile(r" \((--[a-z-]+(?: (?:'[^']*'|\"'\"|[^ )'])+)*)\)")
_RANGE = re.compile(r"(-?[\d.]+)-(-?[\d.]+)")
_NAMING = ("member", "response_file", "value_column", "position_column")  # flags that need a value


def on_a_page(message: str) -> str:
    return _FLAGS.sub("", message)


def in_python(message: str) -> str:
    """ "Keep one (where={'farm': 'Ash'})." """

    def keywords(found: re.Match[str]) -> str:
        flags = re.split(r" (?=--[a-z])", found[1])
        try:
            return f" ({', '.join(_keyword(*shlex.split(flag)) for flag in flags)})"
        except ValueError:  # a name with a stray quote
            return ""

    return _FLAGS.sub(keywords, message)


def _keyword(flag: str, *words: str) -> str:
    name, text = flag.removeprefix("--").replace("-", "_"), " ".join(words)
    if not text:
        value = "..." if name in _NAMING else not name.startswith("no_")
        return f"{name.removeprefix('no_')}={value}"
    if name in ("lags", "groups") and (ends := _RANGE.fullmatch(text)):
        return f"{name}=({ends[1]}, {ends[2]})"
    if name == "where":
        column, _, kept = text.partition("=")
        return f"where={ {column: kept} }"
    return f"{name}={text if name == 'missing' else repr(text)}"
