"""How large an input may be. Each limit is checked before the work that it guards."""

from fusedapp.errors import InputError

MAX_FILE_BYTES = 200 * 2**20
MAX_UNPACKED_BYTES = 500 * 2**20  # what a file that is compressed in any way may expand to
MAX_ROWS = 2_000_000
MAX_COLUMNS = 25_000
MAX_TABLE_CELLS = 50_000_000  # rows × columns of a file
MAX_SHEET_CELLS = 12_000_000  # of a workbook, which takes ten times the memory of a CSV
MAX_TEXTS = 12_000_000  # in an R file, where each is read by itself
MAX_OBJECTS = 500_000  # vectors, lists and their attributes in an R or MATLAB file
MAX_FILES = 5_000  # that are stacked, or tables in a SAS transport file
MAX_COEFFICIENTS = 20_000  # g·p
MAX_CELLS = 20_000_000  # n·g·p
MAX_COVARIATES = 300  # columns, a category counting as one for each level but the first


def check_size(n: int, g: int, p: int) -> None:
    """Refuse a problem of n observations, g groups and p variables that is too large to fit."""
    if g * p > MAX_COEFFICIENTS:
        raise InputError(
            f"{g:,} groups of {p:,} variables make {g * p:,} coefficients, and the limit is "
            f"{MAX_COEFFICIENTS:,}. Use fewer groups or fewer variables."
        )
    if n * g * p > MAX_CELLS:
        raise InputError(
            f"{n:,} observations of {g * p:,} predictors make {n * g * p:,} values, and the limit "
            f"is {MAX_CELLS:,}. Use fewer observations, groups or variables."
        )


def check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"The file is {size / 2**20:,.0f} MB, and the limit is {MAX_FILE_BYTES / 2**20:,.0f} "
            "MB. Remove the columns or rows that you do not need, or compress it."
        )


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The file unpacks to more than the limit of {MAX_UNPACKED_BYTES / 2**20:,.0f} MB. "
            "Remove the columns or rows that you do not need, or save a workbook as CSV."
        )


def check_table_size(rows: int, columns: int) -> None:
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_TABLE_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(
                f"The table has {count:,} {what}, and the limit is {limit:,}. "
                "Remove the columns or rows that you do not need."
            )


def check_file_count(files: int) -> None:
    if files > MAX_FILES:
        raise InputError(
            f"There are {files:,} tables to read, and the limit is {MAX_FILES:,}. "
            "Choose fewer, or join them in one CSV."
        )


def check_pieces(objects: int, texts: int = 0) -> None:
    for count, limit, what in ((objects, MAX_OBJECTS, "objects"), (texts, MAX_TEXTS, "texts")):
        if count > limit:
            raise InputError(
                f"The file holds more than the limit of {limit:,} {what}. "
                "Save only the table that you need, or save it as CSV."
            )
