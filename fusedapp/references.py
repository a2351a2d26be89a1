"""How code that Numba compiles passes a named tuple of many arrays."""

from typing import TypeVar

T = TypeVar("T")


def by_reference(fields: T) -> T:
    """In machine code, a pointer to the tuple, from which only its fields can be read.

    By value every call would spell out hundreds of numbers, which takes long to compile. The
    pointer keeps nothing alive, so take it of an argument, and do not return it.
    """
    return fields
