"""Read fixed-width numbers as a Fortran format describes them."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from downwind.arrays import Array
from downwind.errors import InputError
from downwind.weather.formats.fields import Lines

_TOKEN = re.compile(r"(\d{0,4})(?:(\()|(X)|(TL|TR|T|I|F|ES|E|D|G)(\d{1,3})(?:\.(\d\d?))?(?:E\d)?)|(\))|,|BN")


class Field(NamedTuple):
    """Where a number stands, and how many decimals it has if it is written without a point."""

    start: int
    end: int
    decimals: int


def parse_format(text: str, count: int) -> list[Field]:
    """Return the first ``count`` fields of a format.

    >>> [tuple(field) for field in parse_format("(I2,2(1X,F6.1))", 3)]
    [(0, 2, 0), (3, 9, 1), (10, 16, 1)]
    """
    fields = list(islice(_fields(_descriptors(text)), count))
    if len(fields) < count:
        raise InputError(
            f"the Fortran format {text} reads {len(fields)} numbers", f"Give a format for {count}"
        )
    return fields


def _descriptors(text: str) -> list[tuple[str, int, int]]:
    """Return (letter, width, decimals) for each descriptor, with repeats and groups written out."""
    rest, stack = "".join(text.upper().split()).strip("'\""), [(1, list[tuple[str, int, int]]())]
    while rest and (token := _TOKEN.match(rest)) and not (token[7] and len(stack) == 1):
        repeat, rest = int(token[1] or 1), rest[token.end() :]
        if token[2]:
            stack.append((repeat, []))
        elif token[3]:
            stack[-1][1].append(("TR", repeat, 0))
        elif token[4]:
            stack[-1][1].extend(
                repeat * [(token[4], int(token[5]), 0 if token[4] == "I" else int(token[6] or 0))]
            )
        elif token[7]:
            times, group = stack.pop()
            stack[-1][1].extend((times * group[:100])[:100])
    if rest or len(stack) > 1:
        fix = "Use I, F, E, D, G, X and T descriptors in matching brackets, for one line an hour"
        raise InputError(f"the Fortran format {text} cannot be read{f' from {rest!r}' if rest else ''}", fix)
    return stack[0][1]


def _fields(descriptors: list[tuple[str, int, int]]) -> Iterator[Field]:
    column = 0
    for letter, width, decimals in descriptors:
        if not letter.startswith("T"):
            yield Field(column, column + width, decimals)
        column = max({"T": width - 1, "TL": column - width}.get(letter, column + width), 0)


def read_fields(lines: Lines, fields: list[Field]) -> Array:
    """Return numbers by (field, line). As in Fortran, an empty field is 0."""
    reach = max(field.start for field in fields)
    for row, text in enumerate(lines.texts):
        if len(text.rstrip()) <= reach:
            raise lines.cut_short(row)
    width = max(field.end for field in fields)
    padded = "".join([text[:width].ljust(width) for text in lines.texts]).encode("ascii", errors="replace")
    grid = np.frombuffer(padded, dtype=np.uint8).reshape(-1, width)
    return np.array([_column(lines, grid[:, field.start : field.end], field) for field in fields])


def _column(lines: Lines, characters: np.ndarray, field: Field) -> Array:
    characters = np.ascontiguousarray(characters)
    if (values := _from_digits(characters, field.decimals)) is not None:
        return values
    values = lines.numbers_in([text[field.start : field.end].strip() or "0" for text in lines.texts])
    return np.where((characters == ord(".")).any(axis=1), values, values / 10**field.decimals)


def _from_digits(characters: np.ndarray, decimals: int) -> Array | None:
    """Return a column of unsigned numbers that end in line and have their points in line, as nearly all do.

    Up to 15 digits are a whole number that a float holds, so one division rounds as reading the text would.
    """
    digits, is_point, is_filled = (
        characters - np.uint8(ord("0")),
        characters == ord("."),
        characters != ord(" "),
    )
    point, is_digit = is_point[0], digits < 10
    is_plain = (is_point == point).all() and (is_filled == (is_digit | is_point)).all()
    if not is_plain or point.sum() > 1 or len(point) > 15 or (is_filled[:, :-1] > is_filled[:, 1:]).any():
        return None
    digits_after = np.cumsum(~point[::-1])[::-1] - ~point
    return (
        (digits * is_digit)
        @ 10.0**digits_after
        / 10.0 ** (digits_after[point][0] if point.any() else decimals)
    )
