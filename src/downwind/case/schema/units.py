"""Quantities written as text with a unit, such as ``"59 ou/m2/s"``."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from pydantic import GetPydanticSchema
from pydantic_core import core_schema

from downwind.case.schema.unit_sizes import UNITS, Unit
from downwind.errors import InputError

# The ideal gas at 25 °C and 101.325 kPa, the state in which ppm limits are converted.
MOLAR_VOLUME_L_MOL = 8.314462618 * 298.15 / 101.325

_NUMBER_AND_UNIT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(\S.*)?")
_UNIT_TERM = re.compile(r"([^\W\d]+)(?:\^|\*\*)?(-?[1-4])?")


@dataclass(frozen=True)
class Quantity:
    """A value in one of the units that its key allows, with the text it was read from."""

    value: float
    unit: str
    text: str

    def __str__(self) -> str:
        return self.text


def _spelt_out(unit: str) -> str:
    """Part the terms that people run together, and drop the volume that Australian odour rates carry.

    There, an odour unit is a concentration, so that their ou·m³/s is the ou/s of EN 13725.

    >>> _spelt_out("OU/m2s"), _spelt_out("ou.m3/m2/s"), _spelt_out("OUV/s")
    ('OU/m2 s', 'ou/m2/s', 'OU/s')
    """
    unit = re.sub(r"\bper\b", "/", unit.replace("short ton", "short_ton"))
    unit = re.sub(
        r"(?i)^(ou_?e?)(?:[\s.*·×x]*m\^?3|[\s.]?v)(?=\s*/.*(?<![a-z])(?:s|sec|min|h|hr)\b)", r"\1", unit
    )
    return re.sub(r"(?<=\d)(?=[^\W\d])", " ", unit)


def _read_unit(unit: str, text: str) -> Unit:
    """Read ``g/m2/s``, ``g/(m² s)`` and ``g m-2 s-1`` alike: all that follows a slash divides."""
    result = Unit()
    for place, group in enumerate(_spelt_out(unit).split("/")):
        for term in re.findall(r"(?:\*\*|[^\s()*·⋅∙×.])+", group) or [""]:
            match = _UNIT_TERM.fullmatch(term)
            if match and match[1].lower() in ("ton", "tons"):
                raise InputError(f"'ton' in {text!r} is ambiguous", "Write t for the tonne, or short_ton")
            if not match or match[1] not in UNITS:
                raise InputError(
                    f"{term!r} in {text!r} is not a unit that Downwind knows",
                    "Build the unit from ou, ug, mg, g, kg, t, lb, m, ft, ha, s, min, h, d, yr, ppm or ppb",
                )
            result = result.times(UNITS[match[1]], int(match[2] or 1) * (-1 if place else 1))
    return result


def is_unit(text: str) -> bool:
    """Say whether some text is a unit and nothing else."""
    try:
        _read_unit(text, text)
    except InputError:
        return False
    return True


def parse_quantity(text: Any, units: Sequence[str]) -> Quantity:
    """Read a number with its unit, and convert it to whichever of ``units`` is of the same kind.

    >>> parse_quantity("3.6 kg/h", ["ou/s", "g/s"]).value
    1.0
    """
    if isinstance(text, Quantity):
        text = text.text
    example = f'Write a number and a unit in quotes, such as "5 {units[0]}"'
    plain = unicodedata.normalize("NFKC", str(text)).replace("−", "-").strip()[:200]
    match = _NUMBER_AND_UNIT.fullmatch(plain)
    if not match or not math.isfinite(float(match[1])):
        raise InputError(f"{text!r} is not a quantity", example)
    value, unit = float(match[1]), match[2]
    if not unit:
        raise InputError(f"{text!r} has no unit", example)
    if unit[0] in ",.'" or unit[0].isdigit():
        raise InputError(
            f"the number in {text!r} is ambiguous", "Use a decimal point, and no thousands separator"
        )
    if unit in units:
        return Quantity(value, unit, text)
    given = _read_unit(unit, text)
    for target in units:
        wanted = _read_unit(target, target)
        if given.powers == wanted.powers:
            return Quantity(_scaled(value, given.size / wanted.size, text), target, text)
    raise InputError(f"{text!r} is in the wrong kind of unit", f"Use a unit like {' or '.join(units)}")


def _scaled(value: float, factor: Fraction, text: str) -> float:
    """Return the product, rounded once."""
    try:
        return float(Fraction(repr(value)) * factor)
    except OverflowError:
        raise InputError(f"{text!r} is too large", "Check the number and its unit") from None


def in_units(*units: str) -> GetPydanticSchema:
    """Annotate a ``Quantity`` field that cannot be negative: ``Annotated[Quantity, in_units("g/s")]``."""

    def validate(text: Any) -> Quantity:
        quantity = parse_quantity(text, units)
        if quantity.value < 0:
            raise InputError(f"{text!r} is negative", "Give zero or more")
        return quantity

    as_text = core_schema.plain_serializer_function_ser_schema(str)
    return GetPydanticSchema(
        lambda *_: core_schema.no_info_plain_validator_function(validate, serialization=as_text)
    )


def ppm_to_ug_m3(ppm: float, molar_mass_g_mol: float) -> float:
    """Convert a volume fraction to a mass concentration at 25 °C and one atmosphere.

    >>> round(ppm_to_ug_m3(50, 17.031))
    34806
    """
    return 1000 * ppm * molar_mass_g_mol / MOLAR_VOLUME_L_MOL
