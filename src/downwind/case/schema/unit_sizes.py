"""The units that a case file may use.

The list is short on purpose: "ton" is in doubt, so it is left out. Pound, foot and short ton are the exact
1959 international values. A year is 365 days.
"""

from fractions import Fraction
from typing import NamedTuple

_BASE_UNITS = ("g", "m", "s", "ou", "ppm", "N")


class Unit(NamedTuple):
    """An exact multiple of a product of base units. Units of the same ``powers`` can be converted."""

    size: Fraction = Fraction(1)
    powers: tuple[int, ...] = (0,) * len(_BASE_UNITS)

    def times(self, other: "Unit", power: int) -> "Unit":
        """Return this unit multiplied by a power of another."""
        powers = (own + power * its for own, its in zip(self.powers, other.powers, strict=True))
        return Unit(self.size * other.size**power, tuple(powers))


def _unit(size: Fraction | int | str, **powers: int) -> Unit:
    return Unit(Fraction(size), tuple(powers.get(base, 0) for base in _BASE_UNITS))


_POUND_G, _FOOT_M = Fraction("453.59237"), Fraction("0.3048")
_BY_SPELLINGS = {
    "odour_unit ou OU ouE OUE oue ou_E OU_E Ou uo UO uoE UOE OUe": _unit(1, ou=1),
    "ppm ppmv": _unit(1, ppm=1),
    "ppb ppbv": _unit("1e-3", ppm=1),
    "nitrogen N": _unit(1, N=1),
    "kgN": _unit(1000, g=1, N=1),
    "nanogram ng": _unit("1e-9", g=1),
    "microgram ug µg μg": _unit("1e-6", g=1),
    "milligram mg": _unit("1e-3", g=1),
    "gram g": _unit(1, g=1),
    "kilogram kg": _unit(1000, g=1),
    "tonne t Mg": _unit("1e6", g=1),
    "pound lb": _unit(_POUND_G, g=1),
    "short_ton": _unit(2000 * _POUND_G, g=1),
    "centimetre cm": _unit("1e-2", m=1),
    "metre m meter": _unit(1, m=1),
    "kilometre km": _unit(1000, m=1),
    "foot ft": _unit(_FOOT_M, m=1),
    "hectare ha": _unit("1e4", m=2),
    "acre": _unit(43560 * _FOOT_M**2, m=2),
    "litre L l": _unit("1e-3", m=3),
    "second s sec": _unit(1, s=1),
    "minute min": _unit(60, s=1),
    "hour h hr hrs": _unit(3600, s=1),
    "day d": _unit(24 * 3600, s=1),
    "year yr a y": _unit(365 * 24 * 3600, s=1),
}
_SINGULAR = {name: unit for names, unit in _BY_SPELLINGS.items() for name in names.split()}

UNITS = {f"{name}s": unit for name, unit in _SINGULAR.items() if len(name) > 1} | _SINGULAR
"""By name. One letter takes no plural, or "ms" would be read as metres."""
UNITS["dimensionless"] = Unit()
