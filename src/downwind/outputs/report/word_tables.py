"""Tables in the Word file, with columns as wide as their text needs."""

from collections.abc import Sequence
from copy import deepcopy
from functools import partial
from typing import Any
from unicodedata import east_asian_width

import numpy as np
from docx.oxml.ns import qn
from docx.shared import Mm
from docx.text.paragraph import Paragraph as WordParagraph

from downwind.outputs.report.content import DataTable
from downwind.outputs.report.word_styles import element
from downwind.outputs.report.word_text import add_paragraph, add_text

_CELL_MARGINS_MM = 4.0
_WIDEST_WORD_MM, _NARROWEST_TEXT_MM = 45.0, 22.0
_BOLD = 1.1


def _width_mm(text: str) -> float:
    """Estimate the printed width of a line of a table, erring on the wide side."""
    narrow = sum(character in " .,:;()/fijlrtI" for character in text)
    wide = sum(character.isupper() or character in "mw%" for character in text)
    full = sum(east_asian_width(character) in "WF" for character in text)
    return 1.7 * len(text) - 0.7 * narrow + 0.6 * wide + 1.3 * full


def _column_needs_mm(
    heading: str, cells: Sequence[str], numeric: bool, room_mm: float
) -> tuple[float, float]:
    """Return the width at which no word breaks, and that at which no cell wraps."""
    lines = {line for cell in cells for line in cell.split("\n")}
    words = lines if numeric else {word for line in lines for word in line.split()}
    least = max([*(_BOLD * _width_mm(word) for word in heading.split()), *map(_width_mm, words)], default=2)
    least = min(least, _WIDEST_WORD_MM)
    wanted = max(least, _width_mm(heading) * 0.7, *(min(_width_mm(line), room_mm) for line in lines))
    return least + _CELL_MARGINS_MM, wanted + _CELL_MARGINS_MM


def _column_widths_mm(table: DataTable, room_mm: float) -> list[float]:
    """Give each column room for its longest word, and share the rest by the length of its text."""
    columns = [[str(cell) for cell in column] for column in zip(*table.shown_rows, strict=True)]
    least, wanted = np.transpose(
        list(
            map(partial(_column_needs_mm, room_mm=room_mm), map(str, table.headings), columns, table.numeric)
        )
    )
    if wanted.sum() <= room_mm:
        return list(wanted + (room_mm - wanted.sum()) / len(wanted))
    if (excess := least.sum() - room_mm) >= 0:
        # A long name can be read on two lines, and a number cannot.
        spare = np.where(table.numeric, 0, np.maximum(least - _NARROWEST_TEXT_MM, 0))
        least -= spare * (excess / spare.sum() if spare.sum() > excess else 1)
        return list(least * room_mm / least.sum())
    share = (wanted - least) ** 0.7
    return list(least + share * (room_mm - least.sum()) / share.sum())


def _blank_row(widths_mm: Sequence[float], numeric: Sequence[bool], keep: bool, heading: bool = False) -> Any:
    """Return an empty row. ``keep`` holds it on the page of the next, and a heading repeats on each page."""
    align = '<w:vAlign w:val="bottom"/>' if heading else ""
    cells = "".join(
        f'<w:tc><w:tcPr><w:tcW w:type="dxa" w:w="{Mm(width_mm).twips}"/>{align}</w:tcPr>'
        f'<w:p><w:pPr><w:pStyle w:val="{"TableNumber" if is_numeric else "TableText"}"/>'
        f"{'<w:keepNext/>' if keep else ''}</w:pPr></w:p></w:tc>"
        for width_mm, is_numeric in zip(widths_mm, numeric, strict=True)
    )
    return element("tr", f"<w:trPr><w:cantSplit/>{'<w:tblHeader/>' if heading else ''}</w:trPr>{cells}")


def add_table(document: Any, table: DataTable, room_mm: float, widths: Sequence[float] = ()) -> Any:
    """Add a table and its note. ``widths`` are shares of the room; by default the text decides them."""
    widths_mm = [share * room_mm for share in widths] or _column_widths_mm(table, room_mm)
    grid = document.add_table(0, len(table.headings))
    grid._tbl.tblStyle_val = "Results"
    grid.autofit = False
    for column, width_mm in zip(grid.columns, widths_mm, strict=True):
        column.width = Mm(width_mm)
    rows, short, numeric = [table.headings, *table.shown_rows], table.is_short, table.numeric
    # Copying an empty row is several times faster than building each.
    blank = {keep: _blank_row(widths_mm, numeric, keep) for keep in (True, False)}
    for place, texts in enumerate(rows):
        last = place == len(rows) - 1
        keep = bool(table.full_note) if last else place < 2 or short
        row = deepcopy(blank[keep]) if place else _blank_row(widths_mm, numeric, keep, heading=True)
        grid._tbl.append(row)
        for paragraph, text in zip(list(row.iter(qn("w:p"))), texts, strict=True):
            add_text(WordParagraph(paragraph, grid), text)
    add_text(add_paragraph(document, "Note" if table.full_note else "Table Text"), table.full_note)
    return grid
