"""Which column of a table holds which quantity, in what unit and at what height."""

import re
from dataclasses import dataclass, replace
from functools import cache, partial

from downwind.errors import InputError, suggest
from downwind.files.dates import parse_offset
from downwind.files.table import TextTable
from downwind.weather.formats.request import Request
from downwind.weather.formats.tables.quantities import QUANTITIES
from downwind.weather.formats.tables.units import conversion, label_key
from downwind.weather.questions import MissingSettingsError, Question

_ADJECTIVES = "(?:average|avg|mean|hourly|measured|predominant|میانگین)*"
_FILLER = "(?:average|avg|mean|hourly|measured|at|in|of|s?wvt|wvc1?|d1wvt|du|میانگین)*"
_BEARING_FILLER = _FILLER.replace("(?:", "(?:blowing|from|true|north|points?|n|")
_ZONE = "(?P<unit>utc|gmt|z|lst|local|localtime|localstandardtime)?"
_PREFIXES = re.compile(f"(?:local|utc|gmt)?{_ADJECTIVES}")
_SPREAD = re.compile(r"std(ev|dev)?|sd1?(?=wvt|deg|$)|sigma")
TOWARDS = re.compile(r"(?<![a-z])(?:towards?|to(?![\W_]*\d)|flow[ _]?vector)(?![a-z])", re.IGNORECASE)
_OF_THE_STATION = ("station", "latitude", "longitude", "elevation")
_METRES_A_SECOND = re.compile(r"(?<![a-z])m[/_]s(?![a-z])", re.IGNORECASE)
_SERIAL_NUMBER = re.compile(r"\((?:LGR )?S/N.*\)")  # HOBO loggers add it to every name.
_REMARK = re.compile(r"[(\[](.*)[)\]]\s*$|, *((?:GMT|UTC).*)")
_HEIGHT = re.compile(r"(?<![\d.])([1-9]\d{0,2}(?:\.\d+)?) ?m(?![a-z]{2}|/)", re.IGNORECASE)
_LEGEND_HEIGHT = re.compile(
    r"(?<![\d.,])([1-9]\d{0,2}(?:\.\d+)?)[ -]?(?:m|met(?:er|re)s?)\b(?! ?(?:/|per|s\b))", re.IGNORECASE
)
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_NOT_AT_STATION = re.compile(
    r"sea.level|zeeniveau|niveau de la mer|meeresh|precip|niederschlag|rain", re.IGNORECASE
)


@dataclass(frozen=True)
class Column:
    """A column that holds a quantity. ``unit`` is empty where the header gives none."""

    name: str
    unit: str = ""
    height_m: float | None = None
    certain: bool = True
    rank: int = 0


@cache
def _names(quantity: str) -> list[str]:
    return sorted(map(label_key, QUANTITIES[quantity].names.split()), key=len, reverse=True)


@cache
def _pattern(quantity: str) -> re.Pattern[str]:
    known = QUANTITIES[quantity]
    names = "|".join(_names(quantity))
    if quantity in ("time", "date", "hour"):
        alone = "?" if quantity == "time" else ""
        return re.compile(f"(?:local)?(?:{names}){_ZONE}|(?P<before>utc|gmt)(?:{names}){alone}")
    if known.units is None:
        return re.compile(names)
    unit = "|".join(map(re.escape, known.units))
    # A height may be followed by the side of the mast, as in Spd40mN.
    height = r"(?:(?P<height>[1-9]\d{0,2}(?:\.\d+)?)m[nsew]??|(?P<level>10|100)(?!\d))?"
    filler = _BEARING_FILLER if quantity == "wind_direction" else _FILLER
    return re.compile(f"{_ADJECTIVES}(?P<name>{names}){filler}{height}{filler}(?P<unit>{unit})?{filler}")


def _match(quantity: str, name: str) -> Column | None:
    text = _METRES_A_SECOND.sub("mps", _SERIAL_NUMBER.sub("", name))
    if quantity == "wind_direction":
        text = TOWARDS.sub(" from ", text)
    elif quantity == "sigma_theta" and _SPREAD.search(label_key(text)):
        column = _named(name, "wind_direction", _SPREAD.sub("", label_key(text)))
        return column or _named(name, quantity, text)
    if column := _named(name, quantity, text):
        return column
    if (height := _HEIGHT.search(text)) and (column := _named(name, quantity, text.replace(height[0], ""))):
        return replace(column, height_m=float(height[1]))
    # A name of a letter or two proves nothing without a unit that fits it: P (mm) is rain.
    remark = _REMARK.search(text)
    bare = text[: remark.start()] if remark else ""
    if remark and len(label_key(bare)) > 2 and (column := _named(name, quantity, bare)):
        return replace(column, unit=remark[1] or remark[2], certain=False)
    return None


def _named(name: str, quantity: str, text: str) -> Column | None:
    # A quantity's pattern is slow to compile, and most are never needed.
    key = label_key(text)
    start = prefixes.end() if (prefixes := _PREFIXES.match(key)) else 0
    may_match = any(one in key[: start + len(one)] for one in _names(quantity)) or key in ("utc", "gmt")
    if not (match := may_match and _pattern(quantity).fullmatch(key)):
        return None
    found = match.groupdict()
    height, usual = found.get("height") or found.get("level"), QUANTITIES[quantity].names.split()
    return Column(
        name,
        found.get("unit") or found.get("before") or "",
        float(height) if height else None,
        rank=usual.index(found["name"]) if found.get("name") in usual else 0,
    )


@cache
def is_known(name: str) -> bool:
    """Return whether a cell names a quantity of the weather. The station's may stand above the header."""
    if len(name) >= 80 or label_key(name) in ("utc", "gmt"):
        return False
    return any(_match(key, name) for key in QUANTITIES if key not in _OF_THE_STATION)


def candidates(table: TextTable, quantity: str) -> list[Column]:
    """Return the columns whose names suggest a quantity."""
    found = (
        _match(quantity, name) or _by_legend(table, quantity, name) for name in table.names if len(name) < 80
    )
    return [column for column in found if column and not _is_other_pressure(table, quantity, column.name)]


def _by_legend(table: TextTable, quantity: str, name: str) -> Column | None:
    """Return a column whose name says nothing, if the legend describes it as the quantity."""
    if name not in table.legend or not QUANTITIES[quantity].kept_as or is_known(name):
        return None
    described = (re.split(r" ?[(\[]| (?:at|in) \d", words)[0] for words in table.legend[name].split(" / "))
    fits = any(3 < len(words) < 80 and _match(quantity, words) for words in described)
    return Column(name, certain=False) if fits else None


def _is_other_pressure(table: TextTable, quantity: str, name: str) -> bool:
    """Return whether the legend shows that a column such as P is the pressure at sea level, or rain."""
    return quantity == "pressure" and bool(_NOT_AT_STATION.search(table.legend.get(name, "")))


def _with_legend(table: TextTable, quantity: str, column: Column) -> Column:
    """Complete a column's unit and height from the row of units and the legend."""
    words, known = table.legend.get(column.name, ""), QUANTITIES[quantity].units
    stated = [part for group in _BRACKETED.findall(words) for part in (group, *re.split("[,;]", group))]
    stated += re.findall(r"\bin ((?:0\.1 ?)?[^\s,;()]+(?: [CF]\b| Celsius)?)", words) + words.split()[-1:]
    if known:
        unit = next((unit for unit in stated if conversion(known, unit) and unit not in ("N", "m")), "")
    else:
        unit = next(
            (unit.strip() for unit in stated if parse_offset(unit) is not None and unit[0] not in "+-"), ""
        )
    height = _LEGEND_HEIGHT.search(words) if quantity in ("wind_speed", "wind_u") else None
    return replace(
        column,
        unit=column.unit or table.units.get(column.name, "") or unit,
        height_m=column.height_m or (float(height[1]) if height else None),
    )


def _refuse_repeated(table: TextTable, quantity: str, name: str) -> None:
    repeats = [other for other in table.names if re.fullmatch(rf"{re.escape(name)}\.\d+", other)]
    if name and any(table.text(other) != table.text(name) for other in repeats):
        cause = f"two different columns are named {name!r}"
        error = table.error(None, cause, f"Choose one in weather.columns: the second is {repeats[0]!r}")
        words = f"Which column holds the {quantity.replace('_', ' ')}?"
        raise MissingSettingsError.of(error, Question(f"weather.columns.{quantity}", words, (name, *repeats)))


def find_columns(table: TextTable, request: Request) -> dict[str, Column]:
    """Return the column of each quantity that the table has: as the user maps it, or else by its name."""
    for setting, mapping in (("columns", request.columns), ("units", request.units)):
        for quantity in mapping.keys() - QUANTITIES.keys():
            raise InputError(
                f"{quantity!r} is not a quantity", suggest(quantity, QUANTITIES), key=f"weather.{setting}"
            )
    mapped = _calendar_columns(table) | dict(request.columns)
    found = {
        quantity: _mapped(table, quantity, name)
        for quantity, name in mapped.items()
        if name.lower() != "none"
    }
    for quantity in [quantity for quantity in QUANTITIES if quantity not in mapped]:
        taken = {column.name for column in found.values()}
        wind = found.get("wind_speed", Column("")).height_m or request.anemometer_height_m or 10
        wanted_m = 2 if quantity == "temperature" else wind
        choices = [column for column in candidates(table, quantity) if column.name not in taken]
        if choices:
            found[quantity] = min(choices, key=partial(_preference, wanted_m))
            _refuse_repeated(table, quantity, found[quantity].name)
    if not found.keys() & {"time", "date", "year", "month"} and label_key(table.names[0]) in (
        "",
        "unnamed0",
        "index",
    ):
        found["time"] = Column(table.names[0])  # As pandas and R write their row labels.
    described = {quantity: _with_legend(table, quantity, column) for quantity, column in found.items()}
    return {
        quantity: replace(column, unit=request.units.get(quantity) or column.unit)
        for quantity, column in described.items()
    }


def _preference(wanted_m: float, column: Column) -> tuple[bool, float, bool, int, str]:
    off_m = abs((column.height_m or wanted_m) - wanted_m)
    return not column.certain, off_m, not column.unit, column.rank, column.name


def _calendar_columns(table: TextTable) -> dict[str, str]:
    """Return the columns of YY MM DD hh mm. Elsewhere MM may be the minute, and DD the direction."""
    keys = [label_key(name) for name in table.names]
    for at, key in enumerate(keys):
        if key in ("yy", "yyyy", "year") and keys[at + 1 : at + 3] == ["mm", "dd"]:
            minute = {"minute": table.names[at + 4]} if keys[at + 3 : at + 5] == ["hh", "mm"] else {}
            return {"month": table.names[at + 1], "day": table.names[at + 2], **minute}
    return {}


def _mapped(table: TextTable, quantity: str, name: str) -> Column:
    bare = {label_key(re.sub(r"[(\[].*", "", other)): other for other in reversed(table.names)}
    name = table.find(name) or bare.get(label_key(name)) or table.require(name)
    if column := _match(quantity, name):
        return column
    words = [
        label_key(word) for word in re.findall(r"[(\[](.*?)[)\]]", name) or re.split(r"[ _]", name)[1:][-1:]
    ]
    words.append(label_key(name.rpartition(" in ")[2]) if " in " in name else "")
    height = _HEIGHT.search(name)
    unit = next((word for word in words if word in (QUANTITIES[quantity].units or ("utc", "gmt"))), "")
    return Column(name, unit, float(height[1]) if height else None)
