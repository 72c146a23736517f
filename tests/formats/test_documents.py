"""Wikipedia dumps, HTML and subtitles."""

import bz2
import html
import textwrap
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from miner.aligning.reading import read_input
from miner.errors import InputError
from miner.formats.bitext import open_bitext, read_id_pairs
from miner.formats.corpus import open_corpus
from miner.formats.options import ReadOptions
from miner.formats.readers import subtitles as subtitle_reader
from miner.formats.readers.markup.wikitext import prose_of
from miner.records import Record
from scripts.fuzz_samples import subtitles, wiki_dump, wiki_page
from tests.formats.strategies import paragraphs

GERMAN = "Die alte Brücke über den Fluss bleibt bis zum März gesperrt, weil sie nicht mehr sicher ist."
DECORATIONS = [
    "{}",
    "[[{}]]",
    "[[Ziel|{}]]",
    "<small>{}</small>",
    "{}<ref name=a>{{{{Literatur|Titel=''Offen}}}}</ref>",
    "{}<ref name=a />",
    "{}<!-- [[ -->",
    "{}{{{{Beleg|a={{{{b}}}}}}}}",
    "[https://example.org {}]",
]


@given(paragraphs, st.randoms(use_true_random=False))
def test_any_article_reads_back_without_its_markup(read, texts, chance):
    marked = [" ".join(chance.choice(DECORATIONS).format(word) for word in text.split()) for text in texts]
    records, _ = read(wiki_dump(wiki_page("AT&T", "\n\n== Kopf ==\n".join(marked))))
    assert records == [Record("AT&T", "\n".join(texts), True, None, "https://de.example.org/wiki/AT%26T")]


@pytest.mark.parametrize(
    ("wikitext", "prose"),
    [
        ("{{Infobox\n| a = b\n|}}\n'''Ulm''' ({{IPA|ʊlm}}) ist ''alt''.", "Ulm ist alt."),
        ("Ulm ({{Audio|a}}; 850) liegt\nam [[Fluss]]ufer.", "Ulm (850) liegt am Flussufer."),
        ("[[Datei:a|mini|Ein [[Bild]].]][[Bild:b.JPG|Alt]]Text.[[Kategorie:Ort]][[en:Ulm]]", "Text."),
        ("Siehe [[:Kategorie:Ort|Orte]] und [[Alien: Covenant]].", "Siehe Orte und Alien: Covenant."),
        ("Vor.\n{| class=x\n|-\n|\n{|\n| innen\n|}\nZelle.\n|}\nNach.", "Vor.\nNach."),
        ("Vor.\n{| class=x\n| Zelle.\n{{Ende}}\n\nNach.", "Vor.\nNach."),
        ("__NOTOC__Vor.\n* Punkt.\n# Zwei.\n; Wort\n: Sinn.\nNach.", "Vor.\nNach."),
        ("<gallery>\na.png|Bild.\n</gallery>\nEins.<br>Zwei&nbsp;km.", "Eins.\nZwei\xa0km."),
        ("It is {{convert|3|to|5|km|mi}} by {{lang|fr|train}}.", "It is 3 to 5 km by train."),
        ("-{zh-hans:计算机;zh-hant:電腦}-和-{人}-。", "计算机和人。"),
        ("Eins.<ref>{{a|</ref name>}}</ref><ref name=b/> Zwei<!-- }} -->.", "Eins. Zwei."),
        ("[[Datei:a|[http://b.de c]]]Bei [https://b.de/?a=b dem [[Amt]]][//c.de].", "Bei dem Amt."),
        ("[[Datei:a|Ein [[:en:b|Bild]]]]Ein [[Ort (Stadt)|{{lang|de|Ort}}]].", "Ein Ort."),
        ('{{nowrap|[[a|b = c]] {{!}} <span id="a">d</span>}} gilt.', "b = c | d gilt."),
        ("{{nowrap|<nowiki>a|''b''</nowiki>}} &amp; &#x41;&#66; &notda;", "a|''b'' & AB &notda;"),
        ("Vor.<ul><li>a<ul><li>b</ul>c</ul> <small>Nach{{{1|}}}.", "Vor. Nach."),
        ("Vor.\n== Kopf {{Anker|a}} ==\nEs gilt a < b > c.", "Vor.\nEs gilt a < b > c."),
        ("-{{{lang|zh|人}}}-。{{a|[[b}}", "人。"),
        ("Vor.\n= 5, wenn a = b gilt.\nNach.", "Vor.\nNach."),
        ("Offen {{kaputt | a\n\nHeil.", "Heil."),
    ],
)
def test_only_running_text_is_left(wikitext, prose):
    assert prose_of(wikitext, ["Datei", "Kategorie"]).text == prose


def test_a_dump_as_downloaded_gives_its_articles_under_titles_that_a_list_can_pair(save):
    old = "<revision><text>Früher.</text></revision>"
    pages = [
        wiki_page("Alte Brücke", GERMAN, more=old),
        wiki_page("Brücke", "#WEITERLEITUNG [[Alte Brücke]]", more='<redirect title="Alte Brücke" />'),
        wiki_page("Diskussion:Alte Brücke", GERMAN, namespace=1),
        wiki_page("1990", "Ein Jahr."),
    ]
    streams = (bz2.compress(part.encode()) for part in wiki_dump(*pages).splitlines(keepends=True))
    reading = open_corpus([save(b"".join(streams), "wiki-multistream.xml.bz2")])
    assert [record[:2] for record in reading.records()] == [("Alte Brücke", GERMAN), ("1990", "Ein Jahr.")]
    assert (reading.language, reading.skipped) == ("de", {"redirect": 1, "not an article": 1})
    links = save("Alte Brücke\tOld Bridge\n1990\t1990\nUlm\tUlm\n", "links.tsv")
    assert read_id_pairs(links)[:2] == [("Alte Brücke", "Old Bridge"), ("1990", "1990")]


def test_a_truncated_dump(read):
    content = wiki_dump(wiki_page("A", GERMAN), wiki_page("B", GERMAN))[:-60]
    with pytest.raises(InputError, match="line 9: not well-formed"):
        read(content)
    assert [record.id for record in read(content, skip_bad=True)[0]] == ["A"]


def page(body, head=""):
    menu = '<nav><a href="/">Start</a></nav><script>var a = "Kein Text.";</script>'
    body = f"<body>{menu}{body}<footer>Impressum</footer></body>"
    return f"<!DOCTYPE html>\n<html><head>{head}</head>{body}</html>"


@settings(max_examples=20)
@given(paragraphs, st.sampled_from(["utf-8", "utf-16", "ascii"]))
def test_any_page_reads_back(read, texts, encoding):
    texts = [f"{GERMAN} {number} {text}" for number, text in enumerate(texts)]
    body = "".join(f"<p>{textwrap.fill(html.escape(text), 40)}</p>\n" for text in texts)
    content = page(f"<article>{body}</article>").encode(encoding, "xmlcharrefreplace")
    assert read(content, "a.html")[0] == [Record("a.html", "\n".join(texts), True, has_own_id=False)]


@pytest.mark.parametrize(
    ("label", "encoding", "text"),
    [
        ("euc-kr", "cp949", "똠방각하가 왔다."),
        ("iso-2022-jp", "iso2022_jp", "橋は通れない。"),
        ("latin1", "cp1252", "5 €."),
    ],
)
def test_a_page_is_decoded_as_a_browser_would(read, label, encoding, text):
    content = page(f"<p>{text}</p>", f'<meta charset="{label}">').encode(encoding)
    assert read(content, "a.html")[0][0].text == text


@pytest.mark.parametrize(
    "content",
    [
        f"<p>{GERMAN}</p>\n",
        f'<?xml version="1.0" encoding="utf-8"?>\n<!-- saved -->\n<html><body><p>{GERMAN}</p></body></html>',
        page(f"<table><tr><td>{GERMAN}</td></tr></table>"),
    ],
)
def test_fragments_xhtml_and_table_layouts(read, content):
    assert [record.text for record in read(content, "download")[0]] == [GERMAN]


def test_a_saved_site_gives_its_pages_with_their_dates(tmp_path):
    head = '<meta property="article:published_time" content="2018-01-31T10:00Z"><link rel=canonical href=/a>'
    (tmp_path / "a.html").write_text(page(f"<p>{GERMAN}</p>", head), "utf-8")
    (tmp_path / "b-2019-02-03.htm").write_text(page("<p>Noch ein Satz.</p>"))
    (tmp_path / "empty.html").write_text(page(""))
    (tmp_path / "site.css").write_text("p { color: red }")
    reading = open_corpus([tmp_path], "de")
    assert [(record.id, record.date, record.url) for record in reading.records()] == [
        ("a.html", date(2018, 1, 31), "/a"),
        ("b-2019-02-03.htm", date(2019, 2, 3), None),
    ]
    assert reading.skipped == {"no text": 1, "file that is not text": 1}


@given(paragraphs, st.integers(16, 60), st.booleans())
def test_any_subtitles_give_whole_sentences(read, texts, width, is_vtt):
    wrapped = [textwrap.wrap(text, width) for text in texts]
    cues = ["\n".join(lines[at : at + 2]) for lines in wrapped for at in range(0, len(lines), 2)]
    records, _ = read(subtitles([f"<i>{cue}</i>" for cue in cues], is_vtt), "film")
    assert records == [Record("film", "\n".join(texts), True, has_own_id=False)]


@pytest.mark.parametrize(
    ("cues", "lines"),
    [
        (["- Kommst du?\n- Nein", "[Tür knallt]", "{\\an8}- Gut."], ["Kommst du?", "Nein", "Gut."]),
        (["Ich wollte...", "...dich sehen.", "Na...", "Gut."], ["Ich wollte dich sehen.", "Na...", "Gut."]),
        (["Das ist Dr.", "Weber.", "Es sind", "-5 Grad."], ["Das ist Dr. Weber.", "Es sind -5 Grad."]),
        (["Es war", "1990", "in Ulm."], ["Es war 1990 in Ulm."]),
        (["你好\n朋友", "我们走吧"], ["你好朋友", "我们走吧"]),
        (["Kein Ende", "♪", "(Musik)", "Später."], ["Kein Ende", "Später."]),
        (["so<00:00:00.5><c> ist</c>", "so ist", "so ist\nes nun"], ["so ist", "es nun"]),
    ],
)
def test_where_cues_are_joined(read, cues, lines):
    assert read(subtitles(cues), "a.srt")[0][0].text.split("\n") == lines


def test_subtitles_as_people_type_them(read):
    srt = "1\n0:00:01.5 --> 0:00:02,0 X1:4\nEins und\n2\n00:00:02,100-->00:00:03,000\n\nzwei.\n\n\n"
    vtt = (
        "WEBVTT\nKind: captions\n\nSTYLE\n::cue {}\n\nintro\n00:01.000 --> 00:02.000 line:0\n<v Ute>Eins und"
    )
    vtt += "\n\nNOTE Kein\nText.\n\nweiter\n00:02.000 --> 00:03.000\nzwei."
    assert [read(content)[0][0].text for content in (srt, vtt)] == ["Eins und zwei."] * 2
    assert [record[:2] for record in read(srt, split="never")[0]] == [("1", "Eins und"), ("2", "zwei.")]
    with pytest.raises(InputError, match="line 11: the timing"):
        read(srt + "3\n00:xx:04 --> 00:00:05\nDrei.")


def test_endless_subtitles_become_several_documents_of_whole_sentences(read, monkeypatch):
    monkeypatch.setattr(subtitle_reader, "_CUES_A_DOCUMENT", 3)
    records, _ = read(subtitles(["Eins und", "zwei."] * 3), "a.srt")
    assert [(record.id, record.text.count("Eins und zwei.")) for record in records] == [
        ("a.srt", 2),
        ("a.srt#2", 1),
    ]


def test_align_splits_a_cue_of_two_sentences_among_cues_of_one(save):
    path = save(subtitles([GERMAN, "Es regnet heute. Wir bleiben hier.", GERMAN]))
    assert len(read_input(path, "de", ReadOptions()).side.corpus) == 4


def test_two_subtitle_files_are_no_line_aligned_seed(save):
    with pytest.raises(InputError, match="miner align"):
        open_bitext([save(subtitles(["Ja."])), save(subtitles(["Yes."]))])
