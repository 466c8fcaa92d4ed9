"""A varied key as a reader of the report would say it."""

import re

from downwind.case.studies.values import value_label
from downwind.studies.records import VariedKey

_UNITS = {
    "_m_s": "m/s",
    "_per_year": "per year",
    "_m3_t": "m³/t",
    "_ou_m3": "ou/m³",
    "_kg_kg": "kg/kg",
    "_percent": "%",
    "_deg": "degrees",
    "_w_m2": "W/m²",
    "_m2": "m²",
    "_m": "m",
    "_c": "°C",
}
_SYMBOLS = {"l0": "L0", "nh3": "NH₃", "ch4": "CH₄", "h2s": "H₂S"}
_TABLES = ("weather", "site", "dispersion", "sources", "landfills", "criteria", "emissions")


def _split(key: VariedKey) -> tuple[str, str]:
    # An item that is typed by its number is shown by its name.
    typed = key.paths[0] if re.search(r"[.\[]\d+[.\]]", key.key) and not key.paths[1:] else key.key
    *owners, last = typed.replace('"', "").split(".")
    ending = next((ending for ending in _UNITS if last.endswith(ending) and "allowed" not in last), "")
    words = [owner for owner in owners if owner not in (*_TABLES, "*")] + last.removesuffix(ending).split("_")
    return " ".join(_SYMBOLS.get(word, word) for word in words), _UNITS.get(ending, "")


def name_of(key: VariedKey) -> str:
    """Return a key in words.

    >>> name_of(VariedKey("sources.windrows.height_m", "", [], []))
    'windrows height'
    """
    return _split(key)[0]


def heading_of(key: VariedKey) -> str:
    """Return a key as the heading of a column or an axis.

    >>> [heading_of(VariedKey(key, "", [], [])) for key in ("wind_speed_m_s", "k_per_year")]
    ['Wind speed (m/s)', 'k (per year)']
    """
    name, unit = _split(key)
    return (name[0].upper() + name[1:] if name[1:] else name) + (f" ({unit})" if unit else "")


def setting(key: VariedKey, place: int) -> str:
    """Return one of a key's values in words.

    >>> setting(VariedKey("wind_speed_m_s", "", [], [2, 4]), 1)
    'wind speed 4 m/s'
    """
    name, unit = _split(key)
    return f"{name} {value_label(key.values[place])} {unit}".strip()
