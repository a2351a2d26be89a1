"""What a user may overrule about how a file is read."""

from dataclasses import dataclass

from fusedapp.data.names import quote
from fusedapp.errors import InputError


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """None means: find out from the file."""

    encoding: str | None = None  # any of Python's text codecs
    separator: str | None = None  # one character; " " stands for any run of blanks
    decimal: str | None = None  # "." or ","
    header_line: int | None = None  # the line or sheet row of the column names, from 1
    sheet: str | None = None
    member: str | None = None  # a file inside a zip

    def __post_init__(self) -> None:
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
