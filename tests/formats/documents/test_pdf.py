import textwrap

import pytest

from miner.errors import InputError
from miner.formats.corpus import open_corpus
from miner.formats.readers.documents.pdf_lines import page_of
from miner.formats.readers.documents.pdf_words import Type, Word
from scripts.fuzz_samples import pdf_file, pdf_text

FIRST = "Der Hafen von Lindau bekommt im Mai eine neue"
REST = "Fähre, die mit Strom aus einer Batterie fährt."
SENTENCE = f"{FIRST} {REST}"


def column(lines, x=50, top=100, **style):
    return b"".join(pdf_text(line, x, top + 12 * n, **style) for n, line in enumerate(lines) if line)


def test_text_comes_back_whatever_its_columns_and_pages(blocks, chance, paragraphs):
    count, height = chance.choice([1, 2]), chance.randint(12, 30)
    lines = [line for text in paragraphs for line in [*textwrap.wrap(text, 100 // count), ""]]
    columns = [lines[start : start + height] for start in range(0, len(lines), height)]
    pages = [
        pdf_text(f"– {number} –", 290, 760)
        + b"".join(column(each, 50 + 270 * side) for side, each in enumerate(columns[start : start + count]))
        for number, start in enumerate(range(0, len(columns), count), 1)
    ]
    found, left_out = blocks(pdf_file(*pages, deflations=chance.randint(0, 1)), "a.pdf")
    assert " ".join(found) == " ".join(paragraphs)
    assert all(line.endswith("heute.") for line in found) and len(found) >= len(paragraphs)
    assert left_out == {"page numbers": len(pages)}


def test_a_sentence_runs_past_its_footnote_and_the_next_running_head(blocks):
    marked = b"BT /Times-Roman 10 Tf 50 700 Td (Der Hafen von Lindau) Tj 4 Ts /Times-Roman 6 Tf (1) Tj "
    marked += b"0 Ts /Times-Roman 10 Tf ( bekommt im Mai eine neue) Tj ET\n"
    note = pdf_text("1", 50, 697, 5) + pdf_text("Am Bodensee.", 54, 700, 8)
    pages = pdf_text("Bericht 7", 50, 40) + marked + note, pdf_text("8 Hafen", 50, 40) + column([REST])
    assert blocks(pdf_file(*pages), "a.pdf") == ([SENTENCE, "Am Bodensee."], {"running heads": 2})


def test_an_exponent_stays_raised(blocks):
    page = b"BT /Times-Roman 10 Tf 50 700 Td (Es sind 10) Tj 4 Ts /Times-Roman 6 Tf (3) Tj "
    page += b"0 Ts /Times-Roman 10 Tf ( Liter.) Tj ET"
    assert blocks(pdf_file(page), "a.pdf")[0] == ["Es sind 10³ Liter."]


def test_broken_words_and_addresses_are_mended(blocks):
    lines = [
        "Die Batterie ist groß, und darum hält die Bat-",
        "terie von Lindau bis nach Baden-",
        "Württemberg, wie https://example.org/neue-",
        "faehre zeigt.",
    ]
    assert blocks(pdf_file(column(lines)), "a.pdf")[0] == [
        "Die Batterie ist groß, und darum hält die Batterie von Lindau bis nach Baden-Württemberg, wie "
        "https://example.org/neue-faehre zeigt."
    ]


def test_broken_names_and_paths_are_mended_but_not_the_ends_of_sentences(blocks):
    lines = [
        "In FährPlan steht jede Fahrt in zeiten.txt, und Fähr-",
        "Plan liest sie beim Start aus der alten Datei /var/hafen/",
        "plan/heute, oder aber aus der neuen Datei mit zeiten.",
        "txt als Name, und am Abend schreibt er nach /var/log/",
        "und dazu auch noch in die Datei mit dem Namen alt.txt.",
        "lp druckt sie aus.",
    ]
    assert blocks(pdf_file(column(lines)), "a.pdf")[0] == [
        "In FährPlan steht jede Fahrt in zeiten.txt, und FährPlan liest sie beim Start aus der alten Datei "
        "/var/hafen/plan/heute, oder aber aus der neuen Datei mit zeiten.txt als Name, und am Abend schreibt "
        "er nach /var/log/ und dazu auch noch in die Datei mit dem Namen alt.txt. lp druckt sie aus."
    ]


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (0, 2, 1, 3), (0, 2, 3, 1)])
@pytest.mark.parametrize("raised", [0, 2])
def test_an_accent_that_is_drawn_apart_joins_its_letter(blocks, order, raised):
    pieces = [("Die", 50, 100), ("¨", 74, 100 - raised), ("Uber", 74, 100), ("fahrt `a` endet.", 98, 100)]
    page = b"".join(pdf_text(*pieces[place], font="Courier") for place in order)
    assert blocks(pdf_file(page), "a.pdf")[0] == ["Die Überfahrt `a` endet."]


@pytest.mark.parametrize(
    ("end", "rest"), [("https://www.", "example.org/a"), ("https://example.org/", "plan")]
)
def test_an_address_in_brackets_stays_whole(blocks, end, rest):
    page = column([f"{FIRST} ({end}"]) + column([f"{rest})."], top=112, font="Courier")
    assert blocks(pdf_file(page), "a.pdf")[0] == [f"{FIRST} ({end}{rest})."]


def test_a_running_head_may_name_another_section_on_each_page(blocks):
    sections = {"WIE WEIT?": "Es geht nach Bregenz.", "WIE OFT?": "Sie fährt täglich.", "WANN?": "Um neun."}
    pages = [
        pdf_text("KAPITEL 2. DIE FÄHRE", 50, 40) + pdf_text(title, 400, 40) + column([text])
        for title, text in sections.items()
    ]
    assert blocks(pdf_file(*pages), "a.pdf") == (list(sections.values()), {"running heads": 3})


def test_a_footnote_loses_a_number_that_its_font_raises(blocks):
    page = column([FIRST, REST]) + pdf_text("²Am Bodensee.", 50, 700, 8)
    assert blocks(pdf_file(page), "a.pdf")[0] == [SENTENCE, "Am Bodensee."]


@pytest.mark.parametrize("order", ["across", "from the right"])
def test_columns_are_read_in_order_however_they_are_drawn(blocks, order):
    text = f"{'der Hafen und die neue Fähre auf dem See, ' * 12}so ist es.".capitalize()
    lines = textwrap.wrap(text, 47)
    left, right = lines[:6], lines[6:]
    page = column(right, 300) + column(left)
    if order == "across":
        page = b"".join(
            column(left[n : n + 1], 50, 100 + 12 * n) + column(right[n : n + 1], 300, 100 + 12 * n)
            for n in range(6)
        )
    assert blocks(pdf_file(page), "a.pdf")[0] == [text]


def test_cells_headings_items_and_code_stay_apart(blocks):
    page = (
        column(["Die neue Fähre und der alte Hafen von Lindau"], font="Times-Bold")
        + column([FIRST, REST, "• ein Deck", "• zwei Motoren"], top=112)
        + column(["ferry --route bregenz", "ferry status"], top=170, font="Courier")
        + column(["Länge"], top=206)
        + column(["Vom Bug bis zum", "Heck"], 150, 200)
        + column(["Breite"], top=224)
        + column(["Zwölf Meter"], 150, 224)
    )
    cells = ["Länge", "Vom Bug bis zum Heck", "Breite", "Zwölf Meter"]
    assert blocks(pdf_file(page), "a.pdf") == (
        ["Die neue Fähre und der alte Hafen von Lindau", SENTENCE, "ein Deck", "zwei Motoren", *cells],
        {"code": 2},
    )


def test_a_table_of_two_wide_columns_is_read_by_rows(blocks):
    cells = ["fährt", "bleibt im Hafen liegen", "legt an", "wird am Abend geladen", "wendet auf dem See"]
    cells = [f"die neue Fähre von Lindau {verb}" for verb in cells]
    page = b"".join(
        pdf_text(f"ferry --mode number{n}", 50, 100 + 12 * n, font="Courier")
        + pdf_text(cell, 200, 100 + 12 * n)
        for n, cell in enumerate(cells)
    )
    assert blocks(pdf_file(page), "a.pdf") == (cells, {"code": 5})


def test_items_lose_their_numbers_but_dates_do_not(blocks):
    lines = ["1. Ablegen.", "a) Leinen los.", "b) Hupen.", "2. Anlegen.", "7. Mai: Ruhetag.", "8. Mai: Fest."]
    found = blocks(pdf_file(column(lines)), "a.pdf")[0]
    assert found == ["Ablegen.", "Leinen los.", "Hupen.", "Anlegen.", *lines[-2:]]


def test_a_typescript_is_no_code(blocks):
    assert blocks(pdf_file(column([FIRST, REST], font="Courier")), "a.pdf") == ([SENTENCE], {})


def test_contents_watermarks_and_blank_pages_are_counted(blocks):
    contents = column(
        [f"{title} . . . . . . . . {n}" for n, title in enumerate(["Hafen", "Schiff", "See"], 2)]
    )
    watermark = b"BT /Times-Bold 1 Tf 40 40 -40 40 99 300 Tm (Entwurf) Tj ET"
    assert blocks(pdf_file(contents, b"", column([FIRST, REST]) + watermark), "a.pdf") == (
        [SENTENCE],
        {"tables of contents": 3, "rotated text": 1, "pages without text": 1},
    )


def test_a_page_that_lies_on_its_side_is_read(blocks):
    assert blocks(pdf_file(b"0 1 -1 0 750 0 cm\n" + column([FIRST, REST], top=200)), "a.pdf")[0] == [SENTENCE]


def test_hebrew_is_read_from_the_right_with_its_latin_words_from_the_left():
    from_left = ["האגם(", ")ליד", "Siemens", "AG", "ידי", "על", "נבנתה"]
    type = Type(10, 100, 0, False, False)
    words = [Word(list(text), 40 * n, 40 * n + 37, type, True) for n, text in enumerate(from_left)]
    assert [line.text for line in page_of(words, 0).rows[0]] == ["נבנתה על ידי Siemens AG (ליד האגם)"]


SCAN = pdf_file(b"q 9 0 0 9 0 0 cm BI /W 1 /H 1 /BPC 8 /CS /G ID x EI Q")
LOCK = f"/Encrypt<</Filter/Standard/V 1/R 2/P -4/O<{'ab' * 32}>/U<{'cd' * 32}>>>/ID[<01><01>]"


@pytest.mark.parametrize(
    ("cause", "content"),
    [
        ("without text, such as a scan", SCAN),
        ("without text, such as a scan", pdf_file(*[pdf_text("Scanned by Scanner", 50, 780)] * 3)),
        ("that is encrypted", pdf_file(column([FIRST]), trailer=LOCK)),
        ("that is damaged or cut short", pdf_file(column([FIRST]))[:200]),
        ("whose fonts do not say", pdf_file(b"BT /Times-Roman 10 Tf 50 700 Td <0103040506070e> Tj ET")),
        ("whose text runs down the page", pdf_file(column("abcdefghijklmnopqrstuvwxyz"))),
    ],
    ids=["scan", "stamped scan", "encrypted", "cut", "fonts", "vertical"],
)
def test_what_cannot_be_read_is_refused_by_name(blocks, cause, content):
    with pytest.raises(InputError, match=rf"a\.pdf: this is a PDF file {cause}"):
        blocks(content, "a.pdf")


def test_a_scan_in_a_folder_is_passed_over(tmp_path):
    (tmp_path / "scan.pdf").write_bytes(SCAN)
    with pytest.raises(InputError, match="no record gives any text"):
        open_corpus([tmp_path], "de")
    (tmp_path / "text.pdf").write_bytes(pdf_file(column([FIRST, REST])))
    reading = open_corpus([tmp_path], "de")
    assert [(record.id, record.text) for record in reading.records()] == [("text.pdf", SENTENCE)]
    assert reading.skipped == {"no text": 1}
