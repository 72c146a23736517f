"""SGML and web archives."""

import gzip
import html
import unicodedata
from datetime import date

import brotli
import pytest
from hypothesis import given
from hypothesis import strategies as st

from miner.errors import InputError
from miner.records import Record
from tests.formats.strategies import is_unmangled

DAY = date(2018, 1, 31)
GERMAN = "Die alte Brücke über den Fluss bleibt bis zum März gesperrt, weil sie nicht mehr sicher ist."
ENGLISH = "The old bridge over the river will stay closed until March, because it is no longer safe."
sentences = st.lists(
    st.text(st.characters(exclude_categories=["Cs", "Cc"]), max_size=20)
    .map(lambda text: f"{GERMAN} {text}.")
    .filter(is_unmangled),
    min_size=1,
    max_size=4,
)


def wmt(segments):
    body = "".join(f'<seg id="{n}">{text}</seg>\n' for n, text in enumerate(segments, 1))
    return f'<srcset srclang="any">\n<doc docid="a" origlang="en">\n<p>\n{body}</p>\n</doc>\n</srcset>\n'


def record(kind, body, name="a"):
    head = (
        f"WARC/1.1\r\nWARC-Type: {kind}\r\nWARC-Record-ID: <urn:{name}>\r\nWARC-Date: 2018-01-31T10:00Z\r\n"
        f"WARC-Target-URI: https://example.org/{name}\r\nContent-Length: {len(body)}\r\n\r\n"
    )
    return head.encode() + body + b"\r\n\r\n"


def page(text):
    menu = '<nav><a href="/">Start</a> <a href="/k">Kontakt</a></nav>'
    return f"<html><body>{menu}<article><p>{text}</p></article><footer>Impressum</footer></body></html>"


@given(sentences)
def test_any_wmt_text_reads_back(read, texts):
    assert read(wmt(map(html.escape, texts)))[0] == [
        Record("a", unicodedata.normalize("NFC", "\n".join(texts)), True)
    ]


def test_wmt_segments_may_hold_bare_markup_characters_and_be_kept_whole(read):
    segments = ["AT&T &copy 3 < 4 > 2.", "Eins. Zwei."]
    assert read(wmt(segments), split="never")[0] == [Record("a:1", segments[0]), Record("a:2", segments[1])]


def test_gigaword(read):
    content = (
        '<DOC id="XYZ_DEU_20180131.0007" type="story" >\n<HEADLINE>\nBrücke zu\n</HEADLINE>\n'
        "<DATELINE>\nBONN, 30. Jan\n</DATELINE>\n<TEXT>\n<P>\nSie bleibt\ngesperrt.\n</P>\n"
        "<P>\nStadt &amp; Land zahlen.\n</P>\n</TEXT>\n</DOC>\n"
    )
    text = "Brücke zu\nSie bleibt gesperrt.\nStadt & Land zahlen."
    assert read(content)[0] == [Record("XYZ_DEU_20180131.0007", text, True, DAY)]
    with pytest.raises(InputError, match="line 18: the file ends inside"):
        read(content + content[:100])


@given(sentences)
def test_any_wet_text_reads_back_without_its_menu(read, texts):
    content = record("warcinfo", b"x: y") + record("conversion", "\n".join(["Start", *texts]).encode())
    text = unicodedata.normalize("NFC", "\n".join(texts))
    assert read(content, language="xx")[0] == [Record("urn:a", text, True, DAY, "https://example.org/a")]


def test_warc_keeps_the_main_text_of_pages_in_the_language(read):
    packed = gzip.compress(page(GERMAN).encode("cp1252"))
    responses = [
        b"200 OK\r\nContent-Type: text/html; charset=iso-8859-1\r\nContent-Encoding: gzip\r\n"
        b"Transfer-Encoding: chunked\r\n\r\n5\r\n%b\r\n%x\r\n%b\r\n0\r\n\r\n"
        % (packed[:5], len(packed) - 5, packed[5:]),
        b"200 OK\r\nContent-Type: text/html\r\n\r\n" + page(ENGLISH).encode(),
        b"404 Not Found\r\nContent-Type: text/html\r\n\r\n" + page(GERMAN).encode(),
        b"200 OK\r\nContent-Type: image/png\r\n\r\n\x89PNG",
    ]
    members = [
        gzip.compress(record("response", b"HTTP/1.1 " + body, str(n))) for n, body in enumerate(responses)
    ]
    records, skipped = read(b"".join(members), "crawl.warc.gz")
    assert records == [Record("urn:0", GERMAN, True, DAY, "https://example.org/0")]
    assert skipped == {"other language": 1, "not a web page": 2}


def test_a_truncated_warc(read):
    content = record("conversion", GERMAN.encode()) + record("conversion", GERMAN.encode(), "b")[:-20]
    with pytest.raises(InputError, match="record 2: the file is truncated"):
        read(content)
    assert [found.id for found in read(content, skip_bad=True)[0]] == ["urn:a"]


@pytest.mark.parametrize(
    ("header", "text", "encode"),
    [
        ("Content-Encoding: gzip\r\nTransfer-Encoding: chunked", GERMAN, str.encode),
        ("Content-Encoding: br", GERMAN, lambda text: brotli.compress(text.encode())),
        ("Content-Type: text/html; charset=EUC-KR", "똠방각하가 왔다.", lambda text: text.encode("cp949")),
        (
            "Content-Type: text/html; charset=iso-2022-jp",
            "橋は通れない。",
            lambda text: text.encode("iso2022_jp"),
        ),
    ],
)
def test_http_bodies_as_crawlers_store_them(read, header, text, encode):
    content = record("response", f"HTTP/1.1 200 OK\r\n{header}\r\n\r\n".encode() + encode(page(text)))
    assert [found.text for found in read(content, language="xx")[0]] == [text]


def test_each_reference_of_a_test_set_is_read(read):
    content = "".join(f'<doc docid="a" sysid="{name}"><seg>{name}</seg></doc>\n' for name in ("x", "y"))
    assert [found[:2] for found in read(content)[0]] == [("a", "x"), ("y/a", "y")]
