"""One key of a case's model as a field of a form, and the way back from what is typed in it."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from downwind.app.editing.manual import Entry
from downwind.case.editing.keys import Place
from downwind.case.editing.text import inline
from downwind.case.schema.units import Quantity

_UNITS = {
    "m_s": "m/s", "ou_m3": "ou/m³", "m3_t": "m³/t", "k_m": "K/m", "g_mol": "g/mol", "kg_kg": "kg/kg",
    "per_year": "a year", "short_ton": "short tons", "percent": "%", "ppmv": "ppmv", "deg": "°", "min": "min",
    "w_m2": "W/m²", "m2": "m²", "m3": "m³", "ft": "ft", "m": "m", "k": "K", "c": "°C", "h": "h", "s": "s",
    "t": "t",
}  # fmt: skip
_SPELLINGS = {
    "crs": "coordinate system", "utc": "UTC", "z0": "z₀", "y0": "y₀", "l0": "L₀", "ch4": "CH₄", "nh3": "NH₃",
    "nmoc": "NMOC",
}  # fmt: skip


@dataclass(frozen=True)
class Choice:
    """A value that a field offers."""

    text: str
    label: str
    note: str = ""


@dataclass
class FormField:
    """A key as the page shows it."""

    place: Place
    label: str
    unit: str
    kind: str
    """One of text and file, which are taken as typed, and value and years, which are read as TOML."""
    text: str
    help: str = ""
    default: str = ""
    required: bool = False
    first: bool = False
    """Whether it is on the short form."""
    choices: list[Choice] = field(default_factory=list)
    rows: list[tuple[str, str]] | None = None
    """The entries of a table by year."""


def label_of(key: str) -> tuple[str, str]:
    """Return a key's words and its unit.

    >>> label_of("exit_velocity_m_s"), label_of("utc_offset_h")
    (('Exit velocity', 'm/s'), ('UTC offset', 'h'))
    """
    ending = next((ending for ending in _UNITS if key.endswith(f"_{ending}")), "")
    words = " ".join(_SPELLINGS.get(word, word) for word in key.removesuffix(f"_{ending}").split("_"))
    return words[:1].upper() + words[1:] if len(words) > 1 else words, _UNITS.get(ending, "")


def _members(annotation: Any) -> Iterator[Any]:
    if get_origin(annotation) is Annotated:
        yield from _members(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, UnionType):
        for member in get_args(annotation):
            yield from _members(member)
    elif annotation is not NoneType:
        yield annotation


def holds_tables(info: FieldInfo) -> bool:
    """Say whether a key is a list of tables, which no one field can show."""
    items = (item for one in _members(info.annotation) if get_origin(one) is tuple for item in get_args(one))
    return any(isinstance(item, type) and issubclass(item, BaseModel) for item in items)


def shown(value: Any) -> str:
    """Return a value as it stands in a field: text without its quotes, and a list without its brackets."""
    if value is None or isinstance(value, str):
        return value or ""
    return inline(value)[1:-1] if isinstance(value, list | tuple) and len(value) > 1 else inline(value)


def form_field(place: Place, info: FieldInfo | None, entry: Entry, value: Any) -> FormField:
    """Return the field of a key. A position in degrees has no ``info``, since it never reaches the model."""
    members = list(_members(info.annotation)) if info else []
    only_choices = members and all(get_origin(one) is Literal for one in members)
    options = [option for one in members for option in get_args(one)] if only_choices else []
    choices = [Choice(shown(option), shown(option).replace("_", " ")) for option in options]
    if members == [bool]:
        choices = [Choice("true", "yes"), Choice("false", "no")]
    kind = "value"
    if members == [Path]:
        kind = "file"
    elif members in ([str], [Quantity]) or (options and all(isinstance(option, str) for option in options)):
        kind = "text"
    elif Path in members and any(get_origin(one) is dict for one in members):
        kind = "years"
    default, required = entry.default, bool(info and info.is_required())
    if info and isinstance(info.default, str | int | float):
        default = f"{info.default:g}" if type(info.default) is float else shown(info.default)
    return FormField(
        place,
        *label_of(str(place[-1])),
        kind,
        shown(value),
        (info and info.description) or entry.meaning,
        "" if required or default == "required" else default,
        required,
        choices=choices,
        rows=[(years, shown(one)) for years, one in value.items()]
        if kind == "years" and isinstance(value, dict)
        else None,
    )


def typed_value(text: str, kind: str) -> Any:
    """Return what is typed in a field, or None. What cannot be read stays text, for the model to refuse.

    >>> [typed_value(text, "value") for text in ("45, 80", ".5", "1,5", "by day", " ")]
    [[45, 80], 0.5, '1,5', 'by day', None]
    """
    text = text.strip()
    if not text or kind in ("text", "file"):
        return text or None
    if re.fullmatch(r"[-+]?\d+(,\d+)+", text):
        return text  # A decimal comma, a thousands separator or a list: it is not ours to guess.
    for attempt in (text, f"[{text}]", re.sub(r"^([-+]?)\.", r"\g<1>0.", text)):
        with suppress(tomllib.TOMLDecodeError, RecursionError):
            if len(read := tomllib.loads(f"value = {attempt}")) == 1:
                return read["value"]
    return text
