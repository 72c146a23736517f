import csv
import io
import json
import os
import threading
import unicodedata
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from miner.errors import InputError
from miner.formats.corpus import open_corpus
from miner.formats.fields.ids import SeenIds
from miner.formats.options import ReadOptions
from miner.formats.sources.compression import BLOCK
from miner.records import Record
from tests.formats.strategies import is_unmangled

A, B, C = "Die Brücke, sagt sie, bleibt zu.", 'Er rief "Halt"; dann ging er.', "Morgen regnet es."
DAY = date(2018, 1, 31)
ROWS = [["d1", "2018-01-31", A], ["d2", "2018-01-31", B], ["d3", "2018-01-31", C]]
HEADER = ["id", "date", "text"]

characters = st.characters(exclude_categories=["Cs", "Cc"], exclude_characters="\ufeff")
texts = st.lists(
    st.text(characters | st.sampled_from("\"',;<&\\\u2028"))
    .map(lambda text: f"Ein Satz mit {text} darin.")
    .filter(is_unmangled),
    min_size=1,
    max_size=6,
)


def as_csv(rows, **layout):
    buffer = io.StringIO()
    csv.writer(buffer, **layout).writerows(rows)
    return buffer.getvalue()


def as_tsv(rows):
    return "".join("\t".join(row) + "\n" for row in rows)


def as_objects(rows):
    return [dict(zip(HEADER, row, strict=True)) for row in rows]


WRITERS = {
    "plain.txt": lambda rows: "\n".join(text for *_, text in rows),
    "bucc.tsv": lambda rows: as_tsv([name, text] for name, _, text in rows),
    "table.tsv": lambda rows: as_tsv([HEADER, *rows]),
    "table.csv": lambda rows: as_csv([HEADER, *rows]),
    "lines.jsonl": lambda rows: "\n".join(json.dumps(row, ensure_ascii=False) for row in as_objects(rows)),
    "array.json": lambda rows: json.dumps(as_objects(rows), indent=2),
}


@pytest.mark.parametrize("name", WRITERS)
@given(texts=texts, encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]))
def test_any_text_reads_back(read, name, texts, encoding):
    rows = [[f"d{n}", "2018-01-31", text] for n, text in enumerate(texts)]
    records, _ = read(WRITERS[name](rows).encode(encoding), name)
    assert [record.text for record in records] == [unicodedata.normalize("NFC", text) for text in texts]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", as_csv([HEADER, *ROWS], delimiter=";")),
        ("a.csv", as_csv([HEADER, *ROWS], quoting=csv.QUOTE_ALL)),
        ("a.csv", as_csv([HEADER, *ROWS], lineterminator="\r")),
        ("a.csv", "sep=|\r\n" + as_csv([HEADER, *ROWS], delimiter="|")),
        ("a.csv", as_csv([["News, January"], ["Exported", "today"], [], HEADER, *ROWS, ["", "", ""]])),
        ("a.csv", as_csv([[" Doc ID", "PUBLISHED_AT", "Body "], *ROWS])),
        ("a.csv", as_csv([["Kennung", "Tag", "Meldung"], *ROWS])),
        ("a.csv", as_csv([HEADER, ROWS[0], HEADER, *ROWS[1:]])),
        ("a.csv", as_csv([[*row[::-1], ""] for row in [HEADER, *ROWS]])),
        ("a.csv", as_csv(ROWS)),
        ("a.txt", as_csv([HEADER, *ROWS])),
        ("a.txt", as_csv(ROWS, delimiter=";")),
        ("a.txt", as_csv([HEADER, *ROWS], delimiter="\t").encode("utf-16")),
        ("a.tsv", as_tsv([["Title"], HEADER, *ROWS])),
        ("a.tsv", as_tsv(row[::-1] for row in ROWS)),
    ],
)
def test_tables_as_people_save_them(read, name, content):
    assert read(content, name)[0] == [Record(name, text, False, DAY) for name, _, text in ROWS]


@pytest.mark.parametrize("layout", [{"delimiter": "\t"}, {"lineterminator": "\r", "quoting": csv.QUOTE_ALL}])
def test_line_breaks_in_quoted_cells(read, layout):
    records, _ = read(as_csv([["id", "text"], ["d1", f"{A}\n{C}"], ["d2", C]], **layout), "a.csv")
    assert records == [Record("d1", f"{A}\n{C}", True), Record("d2", C, True)]


@pytest.mark.parametrize("header", [[], [["id", "text"]]])
@pytest.mark.parametrize(
    "sentences", [['"Es beginnt hier', "geht weiter", 'und endet hier."'], ['"Ganz zitiert."', "a\tb c", C]]
)
def test_quotation_marks_and_further_tabs_in_a_tsv_are_text(read, header, sentences):
    records, _ = read(as_tsv([*header, *([f"d{n}", text] for n, text in enumerate(sentences))]), "a.tsv")
    assert [record.text for record in records] == sentences


@pytest.mark.parametrize(
    "lines",
    [
        ["Text", "Ja, gut.", "Nein, danke."],
        ["\tEingerückt.", "\tAuch das.\t"],
        ["2018, ein Jahr.", "2019, noch eins.", "2020, das letzte."],
        ["[1] Eine Fußnote.", "{Klammer}"],
        ["<b>Fett</b> beginnt es."],
    ],
)
def test_plain_text_is_not_mistaken(read, lines):
    assert read("\n".join(lines))[0] == [
        Record(str(n), line.strip(), has_own_id=False) for n, line in enumerate(lines, 1)
    ]


@pytest.mark.parametrize(
    ("content", "skipped"),
    [
        (f"# Exported today\nd1\t{A}\nd2\t{C}\n", {"comment line": 1}),
        (f"d1\t{A}\n\nd2\t{C}\nd3\t\n", {"blank line": 1, "no text": 1}),
        (f"{A}\td1\n{C}\td2\n", {}),
    ],
)
def test_ids_and_sentences_without_a_header(read, content, skipped):
    assert read(content, "a.tsv") == ([Record("d1", A), Record("d2", C)], skipped)


def test_two_columns_of_prose_need_a_choice(read):
    content = as_tsv([[A, B], [B, A]])
    with pytest.raises(InputError, match="--text-field"):
        read(content)
    assert [record.text for record in read(content, text_field="2")[0]] == [B, A]
    assert read(content, input_format="text")[0][0].text == f"{A}\t{B}"


@pytest.mark.parametrize(
    ("name", "content", "message", "reason"),
    [
        ("a.tsv", f"d1\t{A}\n{B}\nd3\t{C}\n", "line 2: expected an id", "broken record"),
        ("a.tsv", f"d1\t{A}\nd1\t{B}\nd3\t{C}\n", "line 2: the id 'd1'", "duplicate id"),
        ("a.csv", "id,text\nd1,Eins\nd2,Zwei, drei\nd3,Vier\n", "line 3: 3 cells", "broken record"),
        ("a.csv", 'id,text\nd1,Eins\nd3,Drei\nd4,"Vier\n\n', "line 4: a quoted cell", "broken record"),
        *(
            (
                "a.jsonl",
                f'{{"id":"d1","text":"a"}}\n{line}\n{{"id":"d3","text":"b"}}',
                message,
                "broken record",
            )
            for line, message in [
                ('{"id": "d2", "te', "line 2: not valid JSON"),
                ('{"story_copy": "c"}', "line 2: no text .* --text-field"),
                ('{"text": "c", "a": ' + "[" * 101 + "]" * 101 + "}", "line 2: nested more than 100"),
                ("[" * 5000, "line 2: nested more than 100"),
            ]
        ),
        (
            "a.json",
            '[{"id":"d1","text":"a"},\n{"id":"d3","text":"b"},\n{"id":',
            "line 3: not valid JSON",
            "rest of a damaged file",
        ),
    ],
)
def test_a_bad_record_is_an_error_or_a_counted_skip(read, name, content, message, reason):
    with pytest.raises(InputError, match=f"{name}, {message}.*--skip-bad"):
        read(content, name)
    records, skipped = read(content, name, skip_bad=True)
    assert ([record.id for record in records], skipped) == (["d1", "d3"], {reason: 1})


@given(st.lists(st.lists(st.integers(0, 60).map(str))))
def test_seen_ids_agree_with_a_list(batches):
    seen, plain = SeenIds(), []
    for batch in batches:
        assert seen.add(batch) == [n for n, name in enumerate(batch) if name in plain + batch[:n]]
        plain += batch


@pytest.mark.parametrize(
    "value",
    [
        {"id": 7, "date_download": "2019-01-01", "date_publish": "2018-01-31 17:03:00", "maintext": A},
        {"ID": "7", "Content": [A], "meta": {"timestamp": 1517392800}, "tags": [{"name": "x"}]},
        {"status": "ok", "articles": [{"_id": {"$oid": "7"}, "publishedAt": "2018-01-31", "body": A}]},
    ],
)
def test_common_json_shapes(read, value):
    for indent in (None, 2):
        assert read(json.dumps(value, indent=indent), "crawl")[0] == [Record("7", A, True, DAY)]


def test_json_fields_by_option(read):
    content = json.dumps({"k": "7", "head": C, "a": {"b": A}, "date": "?", "at": "https://example.org/"})
    records, _ = read(content, text_field="head,a.b", id_field="k", date_field="none", url_field="at")
    assert records == [Record("7", f"{C}\n{A}", True, None, "https://example.org/")]


def test_json_escapes_are_undone_before_accents_are_composed(read):
    assert read('{"text": "a\\n\u0301 e\\u0301 \\ud83d"}')[0][0].text == "a\n\u0301 é \ufffd"


def test_a_json_array_on_one_line_streams_across_blocks(read):
    count = BLOCK // 20
    records, _ = read(json.dumps([{"text": A, "ok": True}] * count), "a.json")
    assert [(record.id, record.text) for record in records] == [(str(n + 1), A) for n in range(count)]


def test_when_records_are_documents(read):
    def is_document(name, text, **options):
        return read(as_csv([["id", name], ["d1", text]]), "a.csv", **options)[0][0].is_document

    assert is_document("text", f"{C} {A}") and not is_document("text", A)
    assert not is_document("sentence", f"{C} {A}")
    assert is_document("text", A, split="always") and not is_document("text", f"{C} {A}", split="never")


def test_line_numbers_stay_distinct_across_files(tmp_path):
    for day in ("mon", "tue"):
        (tmp_path / day).mkdir()
        (tmp_path / day / "de.txt").write_text(f"{A}\n", "utf-8")
    reading = open_corpus([tmp_path / "*" / "de.txt", tmp_path / "mon" / "de.txt"])
    assert [record.id for record in reading.records()] == ["mon/de.txt:1", "tue/de.txt:1"]


def test_a_folder_of_articles(tmp_path):
    wrapped = (
        "Die alte Brücke über den Fluss wird\nab Montag gesperrt, weil sie nicht\nmehr sicher ist.\nEnde."
    )
    (tmp_path / "2018-01-31-a.txt").write_text(wrapped, "utf-8")
    (tmp_path / "b.txt").write_text(f"{A}\n{B}\n", "utf-8")
    (tmp_path / "photo.png").write_bytes(b"\x89PNG\r\n")
    (tmp_path / ".hidden").write_text("nein")
    reading = open_corpus([tmp_path], "de")
    assert [record[:4] for record in reading.records()] == [
        ("2018-01-31-a.txt", wrapped.replace("\n", " ", 2), True, DAY),
        ("b.txt", f"{A}\n{B}", True, None),
    ]
    assert reading.skipped == {"file that is not text": 1}
    lines = open_corpus([tmp_path], "de", ReadOptions(split="never")).records()
    assert [record.id for record in lines][-2:] == ["b.txt:1", "b.txt:2"]


@pytest.mark.parametrize(
    ("spec", "cause"), [("no.txt", "no such file"), ("*.txt", "no file matches"), ("", "no files")]
)
def test_missing_input(tmp_path, spec, cause):
    with pytest.raises(InputError, match=cause):
        open_corpus([tmp_path / spec])


def test_a_pipe_loses_nothing_to_detection(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_text, args=(f"{A}\n" * 20_000, "utf-8"), daemon=True).start()
    reading = open_corpus([pipe])
    assert (reading.language, reading.language_guessed) == ("de", True)
    assert sum(record.text == A for record in reading.records()) == 20_000


@pytest.mark.parametrize(
    ("name", "language"),
    [
        ("hsb.tsv", "hsb"),
        ("news.de-fr.fr", "fr"),
        ("crawl_ru.txt", "ru"),
        ("a.pt-BR.txt", "pt"),
        ("eng_Latn", "en"),
    ],
)
def test_language_from_the_name(save, name, language):
    reading = open_corpus([save(A, name)])
    assert (reading.language, reading.language_guessed) == (language, False)


@pytest.mark.parametrize("name", ["my_corpus.txt", "fr-en.txt", "news.mar.txt"])
def test_names_that_say_nothing(save, name):
    assert open_corpus([save(f"{A} {B} {C}", name)]).language == "de"


def test_a_side_named_for_two_languages_gets_a_warning(save, caplog):
    caplog.set_level("INFO", "miner")
    open_corpus([save(A, "news.de.txt"), save(A, "news.en.txt")], "de")
    assert "different languages: de, en" in caplog.text


def test_language_labels_in_records(save, caplog):
    caplog.set_level("INFO", "miner")
    path = save("\n".join(json.dumps({"text": A, "lang": label}) for label in ["deu", "fr", "de-AT", None]))
    reading = open_corpus([path])
    assert [record.id for record in reading.records()] == ["1", "3", "4"]
    assert reading.skipped == {"other language": 1}
    assert caplog.messages == [f"{path}: jsonl, utf-8, language de (from the records)."]
    # Whoever labelled these records did not know Upper Sorbian.
    assert len(list(open_corpus([path], "hsb").records())) == 4
