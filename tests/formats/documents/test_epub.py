from html import escape

import pytest

from miner.errors import InputError
from scripts.fuzz_samples import epub_file

NAVIGATION = {"tables of contents": 1}


def test_chapters_come_back_in_the_order_of_the_spine(blocks, chance, paragraphs):
    holders = ("<p>{}</p>", '<script src="a"/><div><i/>{}</div>', "<ul><li>{}</li></ul>", "<aside>{}</aside>")
    made = [chance.choice(holders).format(escape(text)) for text in paragraphs]
    size = chance.randint(1, 5)
    chapters = ["".join(made[start : start + size]) for start in range(0, len(made), size)]
    assert blocks(epub_file(*chapters), "a.epub") == (paragraphs, NAVIGATION)


def test_no_part_of_a_chapter_is_taken_for_a_site_s_furniture(blocks):
    long = "Die Fähre fährt jeden Tag über den See. " * 20 + "So ist es."
    chapter = f'<header>Motto</header><div><p>{long}</p></div><div class="comments sidebar">Dazu.</div>'
    assert blocks(epub_file(chapter), "a.epub")[0] == ["Motto", long, "Dazu."]


def test_page_numbers_note_marks_and_contents_leave_sentences_whole(blocks):
    chapter = (
        '<div class="toc"><p><a href="#a">Eins</a></p></div><p>Die Fähre<a epub:type="noteref" href="#n">'
        '1</a> <span epub:type="pagebreak">17</span>fährt'
        '<span class="link-target"> [https://a.example]</span>.</p>'
    )
    left_out = {"tables of contents": 2, "page numbers": 1, "addresses of links": 1}
    assert blocks(epub_file(chapter), "a.epub") == (["Die Fähre fährt."], left_out)


def test_encrypted_chapters_are_refused_but_not_encrypted_fonts(blocks):
    def book(part):
        listing = f'<encryption><e:CipherReference URI="book/{part}"/></encryption>'
        return epub_file("<p>Ein Satz.</p>", others={"META-INF/encryption.xml": listing})

    assert blocks(book("font.otf"), "a.epub")[0] == ["Ein Satz."]
    with pytest.raises(InputError, match=r"a\.epub: this is an EPUB book that is encrypted"):
        blocks(book("part%209000.xhtml"), "a.epub")


def test_a_missing_chapter_is_an_error(blocks):
    package = '<package><item id="a" href="lost.xhtml"/><itemref idref="a"/></package>'
    with pytest.raises(InputError, match=r"lacks its part 'book/lost\.xhtml'"):
        blocks(epub_file(others={"book/a.opf": package}), "a.epub")


def test_a_theme_s_navigation_bar_is_left_out(blocks):
    chapter = '<div role="navigation"><h3>Weiter zu</h3></div><p>Die Fähre fährt.</p>'
    assert blocks(epub_file(chapter), "a.epub") == (["Die Fähre fährt."], {"tables of contents": 2})
