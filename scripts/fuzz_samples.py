"""Writers of small files in every format, and the samples that scripts/fuzz_readers.py damages."""

import gzip
import io
import json
import textwrap
import zipfile
import zlib
from collections.abc import Sequence
from html import escape
from pathlib import Path

import brotli
import openpyxl
import pyarrow.parquet

from miner.formats.sources.compression import compressing
from miner.formats.writers.output import Output
from miner.records import Pair, Sentence

Pairs = Sequence[tuple[str, str]]

GERMAN = ["Die Brücke bleibt bis März gesperrt.", '"Schön", sagte sie; dann ging sie.', "Es kostet 3,50 €."]
ENGLISH = ["The bridge stays shut until March.", '"Nice," she said; then she left.', "It costs €3.50."]
DATES = ["01/02/2018", "Wed, 31 Jan 2018 10:00:00 +0100", "31.01.2018"]
PAIRS = [
    ("Die Brücke bleibt bis März gesperrt.", "The bridge stays shut until March."),
    ('"Schön", sagte sie & ging.', '"Nice," she said & left.'),
]


def warc_record(kind: str, body: bytes) -> bytes:
    head = f"WARC/1.0\r\nWARC-Type: {kind}\r\nWARC-Date: 2018-01-31T10:00:00Z\r\nContent-Length: {len(body)}"
    return head.encode() + b"\r\n\r\n" + body + b"\r\n\r\n"


def parquet_file(rows: list[dict], **options: object) -> bytes:
    file = io.BytesIO()
    pyarrow.parquet.write_table(pyarrow.Table.from_pylist(rows), file, **options)
    return file.getvalue()


def xlsx_file(**sheets: list) -> bytes:
    workbook, file = openpyxl.Workbook(write_only=True), io.BytesIO()
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.save(file)
    return file.getvalue()


def wiki_page(title: str, wikitext: str, namespace: int = 0, more: str = "") -> str:
    revision = f"<revision><id>7</id><text>{escape(wikitext)}</text></revision>"
    return f"<page>\n<title>{escape(title)}</title><ns>{namespace}</ns>{more}\n{revision}\n</page>\n"


def wiki_dump(*pages: str) -> str:
    namespaces = '<namespace key="6">Datei</namespace><namespace key="14">Kategorie</namespace>'
    site = f"<base>https://de.example.org/wiki/Start</base><namespaces>{namespaces}</namespaces>"
    return f'<mediawiki xml:lang="de">\n<siteinfo>{site}</siteinfo>\n{"".join(pages)}</mediawiki>\n'


def subtitles(cues: list[str], is_vtt: bool = False) -> str:
    """A cue every two seconds."""

    def time(second: int) -> str:
        return f"{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}{'.' if is_vtt else ','}000"

    blocks = (f"{n + 1}\n{time(2 * n)} --> {time(2 * n + 1)}\n{cue}\n\n" for n, cue in enumerate(cues))
    return "WEBVTT\n\n" * is_vtt + "".join(blocks)


def packed(data: bytes, suffix: str) -> bytes:
    buffer = io.BytesIO()
    with compressing(buffer, suffix) as file:
        file.write(data)
    return buffer.getvalue()


def zip_file(parts: dict[str, str | bytes]) -> bytes:
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            # Without a time, so that a seed gives the same cases every day.
            method = zipfile.ZIP_STORED if name == "mimetype" else zipfile.ZIP_DEFLATED
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return file.getvalue()


def docx_paragraph(text: str) -> str:
    return f"<w:p><w:r><w:t>{escape(text)}</w:t></w:r></w:p>"


def docx_file(body: str, **others: str) -> bytes:
    """`others` are the contents of further parts, by their role, such as `footnotes`."""
    namespace = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
    links = "".join(f'<Relationship Type="x/{role}" Target="{role}.xml"/>' for role in others)
    return zip_file(
        {
            "word/document.xml": f"<w:document {namespace}><w:body>{body}</w:body></w:document>",
            "word/_rels/document.xml.rels": f"<Relationships>{links}</Relationships>",
            **{f"word/{role}.xml": f"<w:{role} {namespace}>{xml}</w:{role}>" for role, xml in others.items()},
        }
    )


def epub_file(*chapters: str, others: dict[str, str] | None = None) -> bytes:
    """The names of the chapters sort against their order. A navigation document comes first."""
    names = ["nav", *(f"part {9000 - number}" for number in range(len(chapters)))]
    items = "".join(
        f'<item id="{n}" href="{name.replace(" ", "%20")}.xhtml" properties="{"" if n else "nav"}"/>'
        for n, name in enumerate(names)
    )
    spine = "".join(f'<itemref idref="{n}"/>' for n in range(len(names)))
    page = '<html xmlns="http://www.w3.org/1999/xhtml"><head><title/></head><body>{}</body></html>'
    bodies = dict(zip(names, ["<p>Inhalt</p>", *chapters], strict=True))
    return zip_file(
        {
            "mimetype": "application/epub+zip",
            "META-INF/container.xml": '<container><rootfile full-path="book/a.opf"/></container>',
            "book/a.opf": f"<package><manifest>{items}</manifest><spine>{spine}</spine></package>",
            **{f"book/{name}.xhtml": page.format(bodies[name]) for name in sorted(names)},
            **(others or {}),
        }
    )


def pdf_text(text: str, x: float, y: float, size: float = 10, font: str = "Times-Roman") -> bytes:
    """`y` is measured from the top of the page."""
    return f"BT /{font} {size} Tf {x} {800 - y} Td <{text.encode('cp1252').hex()}> Tj ET\n".encode()


def pdf_file(*pages: bytes, deflations: int = 0, trailer: str = "", filters: bytes = b"") -> bytes:
    """`filters` names those that the pages have been through already."""
    fonts = "".join(
        f"/{name}<</Type/Font/Subtype/Type1/BaseFont/{name}/Encoding/WinAnsiEncoding>>"
        for name in ("Times-Roman", "Times-Bold", "Courier")
    )
    kids = " ".join(f"{3 + 2 * number} 0 R" for number in range(len(pages)))
    tree = f"/Kids[{kids}]/Count {len(pages)}/MediaBox[0 0 600 800]/Resources<</Font<<{fonts}>>>>"
    objects = [b"<</Type/Catalog/Pages 2 0 R>>", f"<</Type/Pages{tree}>>".encode()]
    for content in pages:
        for _ in range(deflations):
            content = zlib.compress(content)
        stream = len(content), b"/FlateDecode" * deflations + filters, content
        objects.append(b"<</Type/Page/Parent 2 0 R/Contents %d 0 R>>" % (len(objects) + 2))
        objects.append(b"<</Length %d/Filter[%b]>>\nstream\n%b\nendstream" % stream)
    data, table = bytearray(b"%PDF-1.4\n"), f"xref\n0 {len(objects) + 1}\n0000000000 65535 f \n"
    for number, content in enumerate(objects, 1):
        table += f"{len(data):010} 00000 n \n"
        data += b"%d 0 obj\n%b\nendobj\n" % (number, content)
    end = f"trailer\n<</Size {len(objects) + 1}/Root 1 0 R{trailer}>>\nstartxref\n{len(data)}\n%%EOF\n"
    return bytes(data) + (table + end).encode()


def xliff_1(pairs: Pairs, more: str = "") -> str:
    units = "".join(
        f'<trans-unit id="{n}"><source>{escape(de)}</source><target>{escape(en)}</target></trans-unit>\n'
        for n, (de, en) in enumerate(pairs)
    )
    return (
        '<?xml version="1.0"?>\n<xliff version="1.2" xmlns="urn:oasis:names:tc:xliff:document:1.2">\n'
        f'<file source-language="de-DE" target-language="en"><body>\n{units}{more}</body></file></xliff>\n'
    )


def xliff_2(pairs: Pairs, more: str = "") -> str:
    units = "".join(
        f'<unit id="{n}"><segment><source>{escape(de)}</source>'
        f"<target>{escape(en)}</target></segment></unit>\n"
        for n, (de, en) in enumerate(pairs)
    )
    return f'<xliff version="2.0" srcLang="de" trgLang="en"><file id="f">\n{units}{more}</file></xliff>\n'


def po_file(pairs: Pairs, more: str = "", header: str = "Language: de\\n") -> str:
    """The second of each pair is the original."""

    def quoted(text: str) -> str:
        return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'

    entries = "".join(
        f'#: a.c:1\nmsgid {quoted(en)}\nmsgstr ""\n{quoted(de[:9])}\n{quoted(de[9:])}\n\n' for de, en in pairs
    )
    return f'msgid ""\nmsgstr "{header}"\n\n{entries}{more}'


def wmt_xml(pairs: Pairs, more: str = "") -> str:
    source, target = (
        "".join(f'<seg id="{n}">{escape(pair[side])}</seg>\n' for n, pair in enumerate(pairs, 1))
        for side in (0, 1)
    )
    return (
        f'<?xml version="1.0"?>\n<dataset id="t"><doc id="d"><src lang="de"><p>\n{source}</p></src>\n'
        f'<ref lang="en" translator="A"><p>\n{target}</p></ref>{more}</doc></dataset>\n'
    )


def ass_file(texts: Sequence[str], more: str = "") -> str:
    def time(second: int) -> str:
        return f"{second // 3600}:{second // 60 % 60:02}:{second % 60:02}.00"

    events = "".join(
        f"Dialogue: 0,{time(2 * n)},{time(2 * n + 2)},Default,,0,0,0,,{text}\n"
        for n, text in enumerate(texts)
    )
    return (
        "[Script Info]\nScriptType: v4.00+\n\n[V4+ Styles]\nFormat: Name, Fontname\nStyle: Default,Arial\n\n"
        f"[Events]\nFormat: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text\n"
        f"{events}{more}"
    )


def subtitle_samples() -> dict[str, bytes]:
    """To be read as corpora."""
    said = ["{\\i1}Die Brücke{\\i0}\\Nbleibt zu.", "{\\p1}m 0 0 l 1 1{\\p0}", "- (seufzt) UTE: Ja...", "你好"]
    rolled = ["<v Ute>Die Brücke", "Die Brücke\nbleibt zu.", "bleibt zu.\n&gt;&gt; &lrm;MANN 2: Gut. (lacht)"]
    cues = "".join(f"00:0{n}.000 --> 00:0{n + 1}.000\n{text}\n\n" for n, text in enumerate(rolled))
    texts = {
        "film.ass": ass_file(said, "Comment: 0,0:00:00.00,0:00:01.00,Sign,Ute,0,0,0,,Nein\n"),
        "rolling.vtt": f"WEBVTT\n\n{cues}",
    }
    return {name: text.encode() for name, text in texts.items()}


def memory_samples() -> dict[str, bytes]:
    """To be read as parallel text."""
    marked = '<mrk mtype="seg" mid="1">Nur <ph id="1">{0}</ph> <g id="2">Tage</g><x id="3"/></mrk>'
    segmented = (
        f'<group translate="yes"><trans-unit id="s"><source>Nur</source><seg-source>{marked}</seg-source>'
        f'<target state="needs-review-translation">{marked}</target>'
        "<alt-trans><target>Only</target></alt-trans></trans-unit></group>"
    )
    coded = (
        '<unit id="s"><segment state="initial"><source><pc id="1">Ja</pc> <ph id="2" disp="%s"/></source>'
        "</segment><ignorable><source> </source></ignorable></unit>"
    )
    plural = (
        '#, fuzzy\nmsgctxt "a"\nmsgid "day"\nmsgid_plural "days"\nmsgstr[0] "Tag"\nmsgstr[1] "Tage"\n\n'
        '#~ msgid "a"\n#~ msgstr "b"\n'
    )
    header = (
        "Language: de\\nContent-Type: text/plain; charset=cp1252\\nPlural-Forms: nplurals=2; plural=n!=1;\\n"
    )
    memory = (
        '<tmx version="1.4"><header srclang="de-DE"><note>Alt</note></header><body><tu tuid="1">'
        '<prop type="x-score">0.5</prop><tuv xml:lang="de-DE"><seg><bpt i="1">&lt;b></bpt>Nur <ph>{0}</ph>'
        '</seg></tuv><tuv xml:lang="en-GB"><seg>Only <ph>{0}</ph></seg></tuv></tu></body></tmx>'
    )
    texts = {
        "one.xliff": xliff_1(PAIRS, segmented),
        "two.xliff": xliff_2(PAIRS, coded),
        "de.po": po_file(PAIRS, plural, header),
        "test-set.xml": wmt_xml(PAIRS, '<hyp system="s"><p><seg id="1">Bridge shut.</seg></p></hyp>'),
        "marked.tmx": memory,
        "headed.csv": "Alemannic,German\nD Brugg isch zue.,Die Brücke ist zu.\n",
    }
    return {name: text.encode() for name, text in texts.items()}


def document_samples() -> dict[str, bytes]:
    lines = textwrap.wrap(" ".join(GERMAN * 3), 36)
    columns = b"".join(pdf_text(line, x, 99 + 12 * n) for n, line in enumerate(lines) for x in (50, 300))
    rest = (
        pdf_text("1", 50, 696, 6)
        + pdf_text("• Eine No-", 55, 700, 8)
        + pdf_text("ls -l", 50, 720, font="Courier")
        + pdf_text("Anhang . . . . . . 7", 50, 740)
        + b"BT /Times-Bold 1 Tf 0 9 -9 0 20 300 Tm (Entwurf \\250u) Tj ET"
    )
    pages = [pdf_text(f"Bericht {number}", 50, 40) + columns + rest for number in (1, 2)]
    marked = (
        '<w:p><w:pPr><w:pStyle w:val="a"/><w:rPr><w:del/></w:rPr></w:pPr><w:del><w:r>'
        '<w:delText>Nie</w:delText></w:r></w:del><w:r><w:fldChar w:fldCharType="begin"/>'
        "<w:instrText>REF a</w:instrText>"
        '<w:fldChar w:fldCharType="separate"/><w:t>10</w:t><w:fldChar w:fldCharType="end"/></w:r><w:r><w:rPr>'
        f'<w:vertAlign w:val="superscript"/></w:rPr><w:t>3</w:t><w:br/><w:txbxContent>{docx_paragraph("Ja")}'
        f"</w:txbxContent></w:r></w:p><w:tbl><w:tr><w:tc>{docx_paragraph(GERMAN[0])}</w:tc></w:tr></w:tbl>"
    )
    style = '<w:style w:styleId="a"><w:name w:val="heading 1"/></w:style>'
    chapter = f'<h1>Eins<a id="a"/></h1><p>{GERMAN[0]}<span epub:type="pagebreak">7</span><sup>1</sup></p>'
    markdown = (
        f"---\ntitle: A\n---\n# Eins {{#a}}\n\n> - *{GERMAN[0]}*[^1] [b](c) `d` {{{{< e >}}}}\n\n"
        "```sh\nls\n```\n\n| A | B |\n|---|---|\n| ~~c~~ | <b>d</b> |\n\n"
        '[^1]: Note.\n\n!!! note "So"\n    Text.\n\nWort\n: Sinn\n'
    )
    printed = "Bericht\n\n" + "".join(f"{line:40}{line}\n" for line in lines) + "A . . . . . . 7\n\n{}\n\f"
    return {
        "paper.pdf": pdf_file(*pages),
        "deflated.pdf": pdf_file(pages[0], deflations=1),
        "pdftotext.txt": "".join(map(printed.format, (1, 2, 3))).encode(),
        "letter.docx": docx_file(marked, styles=style, footnotes=docx_paragraph(GERMAN[1])),
        "novel.epub": epub_file(chapter, f"<nav><p>Eins</p></nav><pre>ls</pre><p>{GERMAN[2]}</p>"),
        "notes.md": markdown.encode(),
    }


def corpus_samples() -> dict[str, bytes]:
    rows = [(f"d{number}", date, text) for number, (date, text) in enumerate(zip(DATES, GERMAN, strict=True))]
    objects = [{"id": name, "meta": {"date": date, "lang": "de"}, "text": text} for name, date, text in rows]
    quoted = [",".join('"' + cell.replace('"', '""') + '"' for cell in row) for row in rows]
    segments = "".join(f'<seg id="1">{text}</seg>\n' for text in GERMAN)
    html = f'<html><meta charset="utf-8"><body><article><p>{" ".join(GERMAN)}</p></article></body>'
    page = gzip.compress(html.encode(), mtime=0)
    wikitext = (
        "{{Box|a=[[b]]}}\n'''Die [[Brücke|Brücken]]'''<ref>x</ref> {{lang|en|y}}.\n{|\n| z\n|}\n== A ==\n* b"
    )
    response = b"HTTP/1.1 200 OK\r\nContent-Encoding: gzip\r\nTransfer-Encoding: chunked\r\n\r\n"
    texts = {
        "page.html": html,
        "film.srt": subtitles([f"<i>{text}</i>\n- Ja..." for text in GERMAN]),
        "film.vtt": subtitles([f"<v Ute>{text}\n\nNOTE so" for text in GERMAN], is_vtt=True),
        "wiki.xml": wiki_dump(wiki_page("A", wikitext), wiki_page("B", GERMAN[0])),
        "mangled.txt": "\n".join([*GERMAN, "Мост закрыт до марта."]).encode().decode("latin-1") + "\n&auml;",
        "plain.txt": "\n".join(GERMAN),
        "bucc.tsv": "".join(f"{name}\t{text}\n" for name, _, text in rows),
        "table.tsv": "\n".join(map("\t".join, rows)),
        "table.csv": "\r\n".join(["Export", "id,date,text", *quoted]),
        "lines.jsonl": "\n".join(map(json.dumps, objects)),
        "array.json": json.dumps(objects, indent=1, ensure_ascii=False),
        "wmt.sgm": f'<srcset srclang="de">\n<doc docid="a">\n{segments}</doc>\n</srcset>\n',
        "giga.sgml": f'<DOC id="A_DEU_20180131.1">\n<TEXT>\n<P>\n{GERMAN[0]}\n</P>\n</TEXT>\n</DOC>\n',
    }
    binary = {
        "rows.parquet": parquet_file(objects, compression="none"),
        "book.xlsx": xlsx_file(first=[("id", "date", "text"), *rows], second=[(1, 2.5)]),
        "brotli.warc": warc_record(
            "response", b"HTTP/1.1 200 OK\r\nContent-Encoding: br\r\n\r\n" + brotli.compress(html.encode())
        ),
        "text.wet": warc_record("conversion", "\n".join(GERMAN).encode()),
        "pages.warc": warc_record("response", response + b"%x\r\n%b\r\n0\r\n\r\n" % (len(page), page)),
    }
    return (
        {name: text.encode() for name, text in texts.items()}
        | binary
        | document_samples()
        | subtitle_samples()
    )


def bitext_samples(folder: Path) -> dict[str, bytes]:
    sides = list(zip(GERMAN, ENGLISH, strict=True))
    pairs = [Pair(0.5, Sentence(f"s{n}", de), Sentence(f"t{n}", en)) for n, (de, en) in enumerate(sides)]
    samples = {"seed.tsv": "\n".join(map("\t".join, sides)).encode()}
    samples["seed.xlsx"] = xlsx_file(first=[("de", "en"), *sides])
    samples["seed.parquet"] = parquet_file([{"translation": {"de": de, "en": en}} for de, en in sides])
    for extension in ("tsv", "csv", "jsonl", "tmx", "bucc", "parquet"):
        path = folder / f"pairs.{extension}"
        Output(path).write(pairs, ("de", "en"))
        samples[path.name] = path.read_bytes()
    return samples | memory_samples()
