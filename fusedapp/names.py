"""Match the names that people type to the names in a file, and quote them in messages."""

import difflib
import re
import reprlib
import unicodedata
from collections.abc import Iterable, Sequence

from fusedapp.errors import InputError

_UNIT = re.compile(
    r"(.*\S)\s*[(\[]\s*((?:[°%µμ]|deg|[kcmh]?[mgWJ]\b|k?Wh|[hk]?Pa|pp[mb]).{0,8})[)\]]"
)


def fold(name: str) -> str:
    """A name without its case, spaces and typographic variants."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def bare(name: str) -> str:
    """Only the letters and digits of a name: R saves C6H6(GT) as C6H6.GT."""
    return re.sub(r"[\W_]", "", fold(name))


def match(name: str, known: Sequence[str]) -> str | None:
    """The one known name that `name` stands for, by the strictest comparison that finds any."""
    if name in known:
        return name
    for simplify in (fold, bare):
        wanted = simplify(name)
        found = [other for other in known if simplify(other) == wanted]
        if wanted and len(found) == 1:
            return found[0]
    return None


def nearest(name: str, known: Sequence[str]) -> str | None:
    """The known name that `name` is likeliest to be a slip for, if any is close."""
    close = difflib.get_close_matches(name[:100], known, n=1)
    return match(name, known) or (close[0] if close else None)


def require(name: str, known: Sequence[str], what: str) -> str:
    found = match(name, known)
    if found is not None:
        return found
    close = nearest(name, known)
    hint = f"Did you mean {quote(close)}? " if close else ""
    raise InputError(f"There is no {what} {quote(name)}. {hint}The choices are {listing(known)}.")


def split_unit(name: str) -> tuple[str, str]:
    """ "Temperature" and "°C". What is in brackets but no unit, as in C6H6(GT), stays."""
    found = _UNIT.fullmatch(name)
    return (found[1], found[2].strip()) if found else (name, "")


def quote(text: object) -> str:
    line = " ".join(str(text).split())
    return f"“{line if len(line) <= 60 else line[:59] + '…'}”"


def brief(value: object) -> str:
    """As Python writes it, but never long."""
    is_huge = isinstance(value, int) and value.bit_length() > 1000
    return "a number of over 300 digits" if is_huge else reprlib.repr(value)


def listing(names: Iterable[object], most: int = 16) -> str:
    everything = list(names)
    shown = ", ".join(quote(name) for name in everything[:most])
    return shown + (f" and {len(everything) - most:,} more" if len(everything) > most else "")


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def in_a_sentence(words: str) -> str:
    """ "adaptive Poisson" """
    return words[:1].lower() + words[1:]


def listed(items: Sequence[str], most: int | None = None, word: str = "and") -> str:
    """ "a, b and c", or with `most=2`, "a and 2 more" """
    if most is not None and len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    last = f", {word} " if any(f" {word} " in item for item in items) else f" {word} "
    return last.join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
