"""What a user may overrule about how a file is read."""

import numbers
from dataclasses import dataclass
from typing import Any

from fusedapp.errors import InputError
from fusedapp.names import quote

_KINDS: dict[str, tuple[Any, str]] = {
    **dict.fromkeys(("encoding", "separator", "decimal", "sheet", "member"), (str | None, "text")),
    **dict.fromkeys(("header", "transpose"), (bool, "true or false")),
    "header_line": (numbers.Integral | None, "a whole number"),
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """None means: find out from the file."""

    encoding: str | None = None  # any of Python's text codecs
    separator: str | None = None  # one character; " " stands for any run of blanks
    decimal: str | None = None  # "." or ","
    header_line: int | None = None  # the line or sheet row of the column names, from 1
    sheet: str | None = None  # or a table of an R, SAS or MATLAB file
    member: str | None = None  # a file inside a zip, or a pattern such as *.csv of files to stack
    header: bool = True  # False: the file has no column names
    transpose: bool = False  # each column of the file is an observation

    def __post_init__(self) -> None:
        for name, kinds in _KINDS.items():
            if not isinstance(value := getattr(self, name), kinds[0]):
                raise InputError(f"{name} must be {kinds[1]}, not {quote(value)}.")
        if self.encoding is not None:
            try:
                "".encode(self.encoding)
            except (LookupError, ValueError, TypeError):
                raise InputError(
                    f"{quote(self.encoding)} is not a text encoding. "
                    "Common ones are utf-8, utf-16, cp1252, cp1251, gbk, cp932 and cp949."
                ) from None
        mark = self.separator
        if mark is not None and (len(mark) != 1 or not mark.isascii() or mark in '"\r\n\0'):
            raise InputError(
                f"The separator must be one character, such as a comma, a semicolon or a tab, "
                f"not {quote(mark)}."
            )
        if self.decimal not in (None, ".", ","):
            raise InputError(f"The decimal mark must be “.” or “,”, not {quote(self.decimal)}.")
        if self.header_line is not None and self.header_line < 1:
            raise InputError(f"Lines are counted from 1, so there is no line {self.header_line}.")
        if self.header_line is not None and not self.header:
            raise InputError(
                "A file with no column names has no line of them. Choose one of the two."
            )
