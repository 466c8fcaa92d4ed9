"""The report as a Word file, with real headings, tables and captions."""

from collections.abc import Sequence
from datetime import UTC, datetime
from io import BytesIO
from pathlib import Path
from typing import Any

from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml.ns import qn
from docx.shared import Mm

from downwind.outputs.report.content import Bullets, DataTable, Paragraph, Picture, Section
from downwind.outputs.report.front import SIGN_OFF_HEADINGS, Front
from downwind.outputs.report.outline import Entry, contents, printable
from downwind.outputs.report.word_styles import (
    PARAGRAPH_STYLES,
    STYLE_NAMES,
    TEXT_WIDTH_MM,
    element,
    new_document,
)
from downwind.outputs.report.word_tables import add_table
from downwind.outputs.report.word_template import from_template, style_ids
from downwind.outputs.report.word_text import add_caption, add_field, add_paragraph, add_text

_MAX_PICTURE_HEIGHT_MM = 200
_LOGO_MM = 60, 20
_SIGNATURE_MM = 9


def write_word(path: Path, front: Front, entries: Sequence[Entry]) -> None:
    """Write the Word file."""
    document = new_document()
    if front.template:
        document = from_template(front.template, document)
    page = _Page(document)
    _add_front(document, front, page)
    _add_contents(document, contents(entries), page)
    for place, entry in enumerate(entries):
        match entry.block:
            case Section():
                heading = _add_heading(document, entry, place, page)
                heading.paragraph_format.page_break_before = (not place and bool(front.sign_off)) or None
            case Paragraph(text=text, kind=kind, lead=lead):
                paragraph = add_paragraph(document, PARAGRAPH_STYLES[kind])
                add_text(paragraph, lead and f"{lead} ", "Strong")
                add_text(paragraph, text)
            case Bullets(items=items):
                for item in items:
                    add_text(add_paragraph(document, "List Bullet"), page.marked("List Bullet", "•", item))
            case DataTable() as table:
                add_caption(
                    document, "Table", entry.number, table.caption
                ).paragraph_format.keep_with_next = True
                add_table(document, table, page.width_mm)
            case Picture() as picture:
                paragraph = add_paragraph(document, "Figure")
                _add_image(paragraph, picture.path, picture.caption, page.width_mm, page.picture_height_mm)
                add_caption(document, "Figure", entry.number, picture.caption)
    _add_footer(document, front.footer)
    if front.template:
        _use_own_style_ids(document)
    properties = document.core_properties
    properties.title, properties.author = printable(front.title)[:255], printable(front.author)[:255]
    properties.comments = properties.last_modified_by = ""
    properties.created = properties.modified = datetime.now(UTC)
    document.save(content := BytesIO())  # A full disk would leave zipfile with an archive it cannot close.
    path.write_bytes(content.getvalue())


class _Page:
    """What the layout must know of the document, which may be a firm's own."""

    def __init__(self, document: Any) -> None:
        page = document.sections[-1]
        across = page.page_width, page.left_margin, page.right_margin
        down = page.page_height, page.top_margin, page.bottom_margin
        self.width_mm = TEXT_WIDTH_MM if None in across else across[0].mm - across[1].mm - across[2].mm
        height_mm = 297 if None in down else down[0].mm - down[1].mm - down[2].mm
        self.picture_height_mm = min(_MAX_PICTURE_HEIGHT_MM, 0.8 * height_mm)
        self._numbered = {
            style.name.lower()
            for style in document.styles
            if style.name and style.element.xpath("w:pPr/w:numPr")
        }

    def marked(self, style: str, mark: str, text: str) -> str:
        """Return text with its number or bullet typed before it, unless its style gives one."""
        return text if style.lower() in self._numbered else f"{mark}  {text}"


def _add_front(document: Any, front: Front, page: _Page) -> None:
    if front.logo:
        paragraph = add_paragraph(document, "Figure")
        paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        _add_image(paragraph, front.logo, "Logo", *_LOGO_MM)
    add_text(add_paragraph(document, "Title"), front.title)
    add_text(add_paragraph(document, "Subtitle"), front.byline)
    for label, value in front.details:
        paragraph = add_paragraph(document, "Body Text")
        layout = paragraph.paragraph_format
        layout.left_indent, layout.first_line_indent, layout.space_after = Mm(28), Mm(-28), 0
        add_text(paragraph, f"{label}\t", "Strong")
        add_text(paragraph, value)
    if front.sign_off:
        add_paragraph(document, "Table Text")
        table = DataTable("", SIGN_OFF_HEADINGS, front.sign_off)
        for row in add_table(document, table, page.width_mm, (0.18, 0.32, 0.32, 0.18)).rows[1:]:
            row.height = Mm(_SIGNATURE_MM)


def _add_contents(document: Any, listed: dict[int, Entry], page: _Page) -> None:
    """List the chapters. Only a word processor knows their pages, so those are fields that it fills in.

    A TOC field round them would stop LibreOffice from doing so.
    """
    if not listed:
        return
    add_text(add_paragraph(document, "TOC Heading"), "Contents")
    for place, entry in listed.items():
        assert isinstance(entry.block, Section)
        paragraph = add_paragraph(document, "toc 1")
        stops = paragraph.paragraph_format.tab_stops
        stops.add_tab_stop(Mm(8))
        stops.add_tab_stop(Mm(page.width_mm), WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS)
        first_run = len(paragraph._p)
        add_text(paragraph, f"{entry.number}\t{entry.block.title}\t")
        add_field(paragraph, f"PAGEREF _Toc{place} \\h", "")
        link = element("hyperlink", anchor=f"_Toc{place}")
        link.extend(paragraph._p[first_run:])
        paragraph._p.append(link)


def _add_heading(document: Any, entry: Entry, place: int, page: _Page) -> Any:
    assert isinstance(entry.block, Section)
    style = f"Heading {min(entry.level, 3)}"
    paragraph = add_paragraph(document, style)
    paragraph._p.append(element("bookmarkStart", id=place, name=f"_Toc{place}"))
    add_text(paragraph, page.marked(style, entry.number, entry.block.title))
    paragraph._p.append(element("bookmarkEnd", id=place))
    return paragraph


def _add_image(paragraph: Any, file: Path, words: str, width_mm: float, height_mm: float) -> None:
    shape = paragraph.add_run().add_picture(str(file))
    scale = min(1, Mm(width_mm) / shape.width, Mm(height_mm) / shape.height)
    shape.width, shape.height = round(shape.width * scale), round(shape.height * scale)
    shape._inline.docPr.set("descr", printable(words))


def _add_footer(document: Any, words: str) -> None:
    """Number the pages, unless a template has a footer of its own."""
    footer = document.sections[-1].footer
    if footer.is_linked_to_previous:
        paragraph = footer.paragraphs[0]
        paragraph._p.style = style_ids(document)["footer"]
        add_text(paragraph, f"{words}  ·  Page " if words else "Page ")
        add_field(paragraph, "PAGE", "1")


def _use_own_style_ids(document: Any) -> None:
    ids = style_ids(document)
    theirs = {name.replace(" ", ""): ids[name.lower()] for name in STYLE_NAMES}
    for reference in document.element.body.iter(qn("w:pStyle"), qn("w:rStyle"), qn("w:tblStyle")):
        ours = reference.get(qn("w:val"))
        reference.set(qn("w:val"), theirs.get(ours, ours))
