from html import escape
from itertools import pairwise

import pytest

from miner.errors import InputError
from scripts.fuzz_samples import docx_file, docx_paragraph, zip_file


def run(text, format=""):
    return f"<w:r><w:rPr>{format}</w:rPr><w:t>{escape(text)}</w:t></w:r>"


def paragraph(*runs, format=""):
    return f"<w:p><w:pPr>{format}</w:pPr>{''.join(runs)}</w:p>"


def field(instruction, result):
    begin, separate, end = (
        f'<w:r><w:fldChar w:fldCharType="{m}"/></w:r>' for m in ("begin", "separate", "end")
    )
    return f"{begin}<w:r><w:instrText> {instruction}</w:instrText></w:r>{separate}{result}{end}"


DELETED = "<w:del><w:r><w:delText>nicht </w:delText></w:r></w:del>"
RAISED = '<w:vertAlign w:val="superscript"/>'


def test_text_comes_back_however_it_is_cut_into_runs(blocks, chance, paragraphs):
    dressings = (
        run,
        lambda text: run(text, '<w:b/><w:vanish w:val="0"/>'),
        lambda text: f"<w:ins>{run(text)}</w:ins>{DELETED}",
        lambda text: f"<w:hyperlink>{run(text)}</w:hyperlink><w:r><w:footnoteReference/></w:r>",
        lambda text: field("REF a", run(text)),
    )
    body = ""
    for text in paragraphs:
        cuts = [0, *sorted(chance.sample(range(1, len(text)), 6)), len(text)]
        made = paragraph(*(chance.choice(dressings)(text[start:end]) for start, end in pairwise(cuts)))
        body += chance.choice([made, f"<w:tbl><w:tr><w:tc>{made}</w:tc></w:tr></w:tbl>"])
    found, left_out = blocks(docx_file(body), "a.docx")
    assert found == paragraphs
    assert left_out.get("deleted text", 0) == body.count(DELETED)


def test_tracked_changes_are_accepted(blocks):
    body = paragraph(run("Sie fährt "), DELETED, format="<w:rPr><w:del/></w:rPr>") + paragraph(
        f"<w:moveFrom>{run('morgen')}</w:moveFrom><w:moveTo>{run('heute')}</w:moveTo>",
        run(" vielleicht", "<w:vanish/>"),
        run(".", "<w:rPrChange><w:rPr><w:vanish/></w:rPr></w:rPrChange>"),
    )
    assert blocks(docx_file(body), "a.docx") == (["Sie fährt heute."], {"deleted text": 1, "hidden text": 1})


def test_a_field_gives_its_result_unless_it_is_the_contents(blocks):
    contents = paragraph(
        field("TOC \\o", run("Hafen ") + field("PAGEREF a", run("3")) + "</w:p><w:p>" + run("See"))
    )
    body = contents + paragraph(run("Siehe Tabelle "), field("SEQ Tabelle", run("4")), run("."))
    assert blocks(docx_file(body), "a.docx") == (["Siehe Tabelle 4."], {"tables of contents": 2})


def test_a_text_box_is_read_once_after_its_paragraph(blocks):
    box = f"<w:txbxContent>{docx_paragraph('Im Kasten.')}</w:txbxContent>"
    drawing = f"<w:r><mc:Choice>{box}</mc:Choice><mc:Fallback>{box}</mc:Fallback></w:r>"
    body = paragraph(run("Die Fähre "), drawing, run("fährt."))
    assert blocks(docx_file(body), "a.docx") == (["Die Fähre fährt.", "Im Kasten."], {})


def test_notes_follow_the_body_and_other_parts_are_counted(blocks):
    mark = '<w:r><w:footnoteReference w:customMarkFollows="1"/><w:t>*</w:t></w:r>'
    body = paragraph(run("Es sind 10"), run("1", RAISED), run("2", RAISED), run(" Liter"), mark, run("."))
    parts = {role: docx_paragraph(f"In {role}.") for role in ("footnotes", "header", "comments")}
    assert blocks(docx_file(body, **parts), "a.docx") == (
        ["Es sind 10¹² Liter.", "In footnotes."],
        {"running heads": 1, "comments": 1},
    )


def test_tabs_hyphens_and_symbols_keep_words_apart(blocks):
    tab_stop = '<w:tabs><w:tab w:pos="9"/></w:tabs>'
    runs = "<w:r><w:t>E</w:t><w:noBreakHyphen/><w:t>Boot</w:t><w:tab/><w:t>5</w:t>"
    runs += '<w:sym w:font="Symbol" w:char="F0B1"/><w:t>2</w:t></w:r>'
    assert blocks(docx_file(paragraph(runs, format=tab_stop)), "a.docx")[0] == ["E-Boot 5±2"]


def test_code_is_known_by_style_or_font_unless_all_is_typewritten(blocks):
    styles = '<w:style w:styleId="Quelltext"><w:name w:val="Source Code"/></w:style>'
    typed = paragraph(run("ferry status", '<w:rFonts w:ascii="Courier New"/>'))
    body = (
        docx_paragraph("So geht es.") + typed + paragraph(run("ls"), format='<w:pStyle w:val="Quelltext"/>')
    )
    assert blocks(docx_file(body, styles=styles), "a.docx") == (["So geht es."], {"code": 2})
    assert blocks(docx_file(typed), "a.docx") == (["ferry status"], {})


@pytest.mark.parametrize(
    ("cause", "content"),
    [
        ("damaged or cut short", docx_file(docx_paragraph("Ein Satz."))[:-40]),
        ("not well-formed XML", docx_file("<w:p>")),
        ("lacks its part 'word/document.xml'", zip_file({"word/styles.xml": ""})),
        ("never expanded", zip_file({"word/document.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'})),
        ("Word document without text", docx_file("<w:p/>")),
        ("old or encrypted Office file", b"\xd0\xcf\x11\xe0" + bytes(99)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused_by_name(blocks, cause, content):
    with pytest.raises(InputError, match=rf"a\.docx.*{cause}"):
        blocks(content, "a.docx")
