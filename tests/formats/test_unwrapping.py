import json
import textwrap

import pytest

from miner.formats.corpus import open_corpus
from miner.formats.options import ReadOptions
from miner.index.embedded.store import EmbeddedStore
from miner.records import Record

ENGLISH = [
    "The ferry to the island stopped running on Monday because the wind was too strong for it to dock. "
    "Dr. Hale, who runs the only clinic there, said that her supplies would last until the end of the week. "
    "A helicopter is ready in case anybody falls seriously ill before then.",
    "The harbour was built in 1911 and has not been repaired since the storm of last winter. Engineers say "
    "that a longer wall would let boats land in almost any weather. The council will vote on the plan in "
    "March, and work could begin in the summer if the money is found.",
]
HINDI = [
    "आज सुबह शहर में तेज़ बारिश हुई और कई सड़कों पर पानी भर गया। बच्चे स्कूल नहीं जा सके और दुकानें देर से खुलीं। "
    "शाम तक मौसम साफ़ हो गया और लोग फिर से बाज़ार जाने लगे।"
] * 2
CHINESE = [
    "今天早上城里下了一场大雨，很多街道都积了水。孩子们没有去上学，商店也开得很晚。到了傍晚天气转晴，人们又出门了。"
] * 2
THAI = ["เมื่อเช้านี้ฝนตกหนักในเมืองจนน้ำท่วมถนนหลายสายเด็กนักเรียนจึงไปโรงเรียนไม่ได้และร้านค้าก็เปิดช้ากว่าปกติ" * 4] * 2


def wrapped(paragraphs, width):
    return "\n\n".join(textwrap.fill(paragraph, width) for paragraph in paragraphs) + "\n"


def as_jsonl(*texts):
    return "".join(json.dumps({"text": text}) + "\n" for text in texts)


def paragraphs_in(records):
    return [line for record in records for line in record.text.split("\n") if line]


@pytest.mark.parametrize(
    ("paragraphs", "width"),
    [
        *((ENGLISH, width) for width in (20, 45, 72, 130)),
        ([text.lower() for text in ENGLISH], 60),
        ([text.upper() for text in ENGLISH], 60),
        (HINDI, 40),
        (CHINESE, 18),
        (THAI, 50),
    ],
)
def test_files_folders_and_records_are_unwrapped(read, save, paragraphs, width):
    text = wrapped(paragraphs, width)
    assert paragraphs_in(read(text)[0]) == paragraphs
    assert paragraphs_in(read(as_jsonl(text), "a.jsonl")[0]) == paragraphs
    assert paragraphs_in(open_corpus([save(text).parent], "en").records()) == paragraphs


def test_latin_words_in_wrapped_chinese(read):
    text = CHINESE[0] * 3 + "市长 Anna Petersen 昨天已经去过受灾最重的几条街道。" + CHINESE[0] * 3
    for width in range(18, 40):
        cut = "\n".join(text[start : start + width] for start in range(0, len(text), width))
        for lines in cut, textwrap.fill(text, width):
            (paragraph,) = paragraphs_in(read(lines)[0])
            assert "Anna" in paragraph and "Petersen" in paragraph


def test_a_note_says_so_and_never_turns_it_off(read, caplog):
    caplog.set_level("INFO", "miner")
    text = wrapped(ENGLISH, 72)
    assert [record.text for record in read(text, split="never")[0]] == list(filter(None, text.split("\n")))
    assert "wrapped" not in caplog.text
    assert [(record.id, record.is_document) for record in read(text)[0]] == [("1", True), ("6", True)]
    assert "wrapped lines were joined; --split never" in caplog.text


def test_a_line_that_an_edit_shortened_is_joined(read):
    text = wrapped(ENGLISH, 60).replace(" for it to dock", "")
    assert paragraphs_in(read(text)[0])[0] == ENGLISH[0].replace(" for it to dock", "")


def test_headings_and_list_items_keep_their_lines(read):
    parts = ["Storm closes harbour", ENGLISH[0], "- " + ENGLISH[1], "- bread", "- milk"]
    assert paragraphs_in(read(wrapped(parts, 60).replace("\n\n", "\n"))[0]) == parts


@pytest.mark.parametrize(
    "lines",
    [
        [f"The train to platform {n} leaves at noon." for n in range(50)],
        [f"the train to platform {n} leaves at noon" for n in range(50)],
        [f"Rain at gate {n}. Trains are late again" for n in range(50)],
        [f"去{n}号站台的火车中午出发请大家注意" for n in range(50)],
        [
            "Shopping for the weekend",
            "two bags of plain flour",
            "one box of brown eggs",
            "Pay at the front desk.",
        ],
        ["The council votes on the harbour wall", "Work could begin in the summer, it says."],
    ],
)
def test_lines_of_even_length_are_not_enough(read, lines):
    text = "\n".join(lines)
    assert [record.text for record in read(text)[0]] == lines
    assert read(as_jsonl(text), "a.jsonl")[0][0].text == text


@pytest.mark.parametrize(
    ("end", "start", "mended"),
    [
        ("direc-", "tly", "directly"),
        ("direc\u00ad", "tly", "directly"),
        ("well-", "kept", "well-kept"),
        ("Anglo-", "Irish", "Anglo-Irish"),
        ("12-", "metre", "12-metre"),
        ("sea-", "wall", "sea-wall"),
        ("pre-", "and", "pre- and"),
    ],
)
def test_broken_words(read, end, start, mended):
    opening = "Nobody on the island had expected to hear the word"
    text = wrapped([*ENGLISH, "It is a sea-wall."], 58) + f"\n{opening} {end}\n{start} again."
    assert paragraphs_in(read(text)[0])[-1] == f"{opening} {mended} again."


def test_a_file_without_paragraph_breaks_is_read_in_pieces(read):
    text = " ".join(ENGLISH * 700)
    records = read(textwrap.fill(text, 70))[0]
    assert len(records) > 2 and " ".join(record.text for record in records) == text


def test_paragraph_lines_keep_their_ids_and_get_a_note(read, caplog):
    caplog.set_level("INFO", "miner")
    read("It rains.\nDr. Hale stays.\n")
    read("\n".join(ENGLISH), split="never")
    assert "--split always" not in caplog.text
    assert [record[:3] for record in read("\n".join(ENGLISH))[0]] == [
        ("1", ENGLISH[0], False),
        ("2", ENGLISH[1], False),
    ]
    assert "--split always" in caplog.text


@pytest.mark.parametrize("kind", ["file", "record", "folder"])
def test_text_that_was_stored_by_the_first_release_is_not_added_again(save, tmp_path, kind):
    text = wrapped(ENGLISH, 72)
    path, stored = {
        "file": (save(text), [Record("", line, has_own_id=False) for line in text.split("\n") if line]),
        "record": (save(as_jsonl(text), "a.jsonl"), [Record("", text, True, has_own_id=False)]),
        "folder": (save(text).parent, [Record("", "\n".join(ENGLISH), True, has_own_id=False)]),
    }[kind]
    store = EmbeddedStore(tmp_path)
    store.add("en", "en", stored)
    added = store.add("en", "en", open_corpus([path], "en", ReadOptions()).records())
    assert added.unchanged and not (added.new or added.changed or added.sentences)
