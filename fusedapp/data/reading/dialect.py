"""What surrounds a text table, and what separates its cells."""

import re

from fusedapp.errors import InputError

# Decimal commas look like separators too, so the comma comes after those that go with them.
_SEPARATORS = ("\t", ";", "|", ",", " ")
_NOT_DECIMAL = re.compile(r"(?<!\d),|,(?!\d)")


def without_wrapping(text: str) -> tuple[str, str | None]:
    """Blank Excel's `sep=;` line and a Markdown fence, keeping the line numbers."""
    if text.startswith("```"):
        text = re.sub(r"(?m)^```.*$", "", text)
    if re.match(r"\s*(?:<[!?a-zA-Z][^>\n]*>\s*(?:<|$)|\{\s*\"|\[\s*[{\[])", text[:1000]):
        raise InputError("The file holds HTML, XML or JSON. Save the table as CSV or .xlsx.")
    declared = re.match(r'"?sep=([,;|\t ])"?[,;\t]*(?=\n)', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() :]
    # A spreadsheet may save a million rows of bare separators below the data.
    end = text.find("\n", len(text.rstrip(",;\t\n ")))
    return text[: end + 1] if end >= 0 else text + "\n", declared[1] if declared else None


def detect_separator(head: list[str]) -> str:
    lines = [re.sub(r'"[^"]*"', "q", line).strip(" \n") for line in head if line.strip()]
    later = lines[len(lines) // 2 :]
    candidates = [s for s in _SEPARATORS if sum(s in line for line in later) > len(later) / 2]
    if not candidates:
        return ","
    first = candidates[0]
    if first == ",":
        only_decimal = not any(map(_NOT_DECIMAL.search, lines)) and "," not in lines[0]
        aligned = len(lines[0].split()) == len(lines[-1].split()) > 1
        return " " if only_decimal and aligned else ","
    # A semicolon in every remark of a comma-separated file is not among its names as well.
    commas = {line.count(",") for line in later}
    if "," in candidates and len(commas) == 1 and all(map(_NOT_DECIMAL.search, later)):
        names = next(line for line in lines if line.count(",") in commas)
        if first not in names and names.count(",") >= later[0].count(first):
            return ","
    return first


def with_plain_separators(text: str, separator: str) -> str:
    """One blank for each run of them, and none between a separator and a quoted cell."""
    if separator == " ":
        return re.sub(r"(?m)^ | $", "", re.sub(r"[ \t]+", " ", text))
    return text.replace(f'{separator} "', f'{separator}"')
