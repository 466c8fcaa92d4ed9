"""Text, fields and captions in the Word file.

A report has thousands of runs of text, so they are added as elements: python-docx is several times slower.
"""

import re
from typing import Any

from docx.oxml.ns import qn

from downwind.outputs.report.content import Failing
from downwind.outputs.report.outline import spans
from downwind.outputs.report.word_styles import element


def _add(parent: Any, tag: str, **attributes: str) -> Any:
    child = parent.makeelement(qn(f"w:{tag}"), {qn(f"w:{name}"): value for name, value in attributes.items()})
    parent.append(child)
    return child


def _add_run(paragraph: Any, text: str = "", style: str | None = None, switch: str = "") -> Any:
    """Add text in a character style, with a property switched on, such as ``b`` for bold."""
    run = _add(paragraph._p, "r")
    if style or switch:
        look = _add(run, "rPr")
        if style:
            _add(look, "rStyle", val=style)
        if switch:
            _add(look, switch)
    if re.search(r"[\t\r\n]", text):
        run.text = text  # python-docx turns these into tabs and breaks.
    elif text:
        words = _add(run, "t")
        words.text = text
        if text != text.strip():
            words.set(qn("xml:space"), "preserve")
    return run


def add_text(paragraph: Any, text: object, style: str | None = None) -> None:
    style = "Failing" if isinstance(text, Failing) else style
    for place, (piece, right_to_left) in enumerate(spans(text)):
        # Without a left-to-right mark, a number after a Persian name would move to the name's other side.
        needs_mark = place and not right_to_left and re.match(r"\W*\d", piece)
        _add_run(paragraph, f"\u200e{piece}" if needs_mark else piece, style, "rtl" if right_to_left else "")


def add_paragraph(document: Any, style: str) -> Any:
    """Add a paragraph by its style's identifier, since python-docx is slow to look one up by name."""
    paragraph = document.add_paragraph()
    _add(_add(paragraph._p, "pPr"), "pStyle", val=style.replace(" ", ""))
    return paragraph


def add_field(paragraph: Any, code: str, shown: str, bold: bool = False) -> None:
    parts = [
        element("fldChar", fldCharType="begin", **({} if shown else {"dirty": "true"})),
        element("instrText", code),
        element("fldChar", fldCharType="separate"),
        element("t", shown),
        element("fldChar", fldCharType="end"),
    ]
    for part in parts:
        _add_run(paragraph, switch="b" if bold else "").append(part)


def add_caption(document: Any, label: str, number: str, text: str) -> Any:
    """Number a caption with the field that Word's cross-references and lists of figures look for."""
    paragraph = add_paragraph(document, "Caption")
    _add_run(paragraph, f"{label} ", switch="b")
    add_field(paragraph, f"SEQ {label} \\* ARABIC", number, bold=True)
    _add_run(paragraph, ". ", switch="b")
    add_text(paragraph, text)
    return paragraph
