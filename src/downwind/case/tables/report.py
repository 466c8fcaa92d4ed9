"""The ``[report]`` table: who the report is from and for, and the user's own words in it."""

import datetime
import zipfile
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from downwind.case.schema.base import InputFile, Integer, Name, Table
from downwind.errors import InputError
from downwind.files.dates import MONTHS

MAX_FILE_BYTES = 50_000_000
_MAX_LOGO_PIXELS = 25_000_000


def _as_typed(value: Any) -> Any:
    """A revision may be typed as a number, and a date as TOML's own."""
    if isinstance(value, datetime.date):
        return f"{value.day} {MONTHS[value.month - 1]} {value.year}"
    return str(value) if isinstance(value, int | float) and not isinstance(value, bool) else value


Words = Annotated[Name, BeforeValidator(_as_typed)]


def usable_logo(file: Path) -> Path:
    """Refuse a file that is not a picture that Word and a browser both show."""
    from PIL import Image

    fix = "Save the logo as a PNG or a JPEG file, of 25 megapixels at most"
    try:
        with Image.open(file, formats=("PNG", "JPEG")) as image:
            if image.width * image.height > _MAX_LOGO_PIXELS or file.stat().st_size > MAX_FILE_BYTES:
                raise InputError(f"{file.name} is too large", fix)
            image.load()
    except (OSError, SyntaxError, Image.DecompressionBombError):
        raise InputError(f"{file.name} cannot be read as a PNG or JPEG picture", fix) from None
    return file


def usable_template(file: Path) -> Path:
    """Refuse a file that is not a Word document or template, or that holds macros."""
    fix = "Save it from Word as .docx or .dotx, without a password"
    try:
        with zipfile.ZipFile(file) as archive:
            names, size = archive.namelist(), sum(member.file_size for member in archive.infolist())
    except (OSError, zipfile.BadZipFile):
        raise InputError(f"{file.name} cannot be read as a Word file", fix) from None
    if not any(name.startswith("word/document") for name in names):
        raise InputError(f"{file.name} is not a Word file", fix)
    if "word/vbaProject.bin" in names:
        raise InputError(f"{file.name} holds macros", fix)
    if size > MAX_FILE_BYTES:
        raise InputError(f"{file.name} holds over {MAX_FILE_BYTES // 10**6} MB", "Remove its pictures")
    return file


class OwnText(Table):
    """The user's paragraphs, before or after a section."""

    text: str = Field(min_length=1, max_length=100_000)
    before: Name | None = None
    after: Name | None = None
    heading: Name | None = None

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        self.exactly_one("before", "after")
        return self


class Report(Table):
    """The report's title page, its look in Word, and the user's own paragraphs."""

    author: Words | None = None
    client: Words | None = None
    reference: Words | None = None
    revision: Words | None = None
    date: Words | None = None
    checked_by: Words | None = None
    approved_by: Words | None = None
    logo: Annotated[InputFile, AfterValidator(usable_logo)] | None = None
    template: Annotated[InputFile, AfterValidator(usable_template)] | None = None
    receptor_figures: Annotated[Integer, Field(ge=0, le=100)] | None = None
    leave_out: tuple[Name, ...] = Field(default=(), max_length=200)
    text: tuple[OwnText, ...] = Field(default=(), max_length=200)
