import json
import math

import pytest

from miner.errors import InputError, MinerError
from miner.formats.bitext import open_bitext, read_id_pairs
from miner.formats.options import ReadOptions

PAIRS = [("Die Tür, die klemmt.", "The door that sticks."), ('"Ja", sagt er.', '"Yes," he says.')]


def lines(layout):
    return "".join(layout.format(de=de, en=en, n=n) + "\n" for n, (de, en) in enumerate(PAIRS, 1))


def tmx(*units, prologue=""):
    body = "".join(
        "<tu>" + "".join(f'<tuv xml:lang="{tag}"><seg>{text}</seg></tuv>' for tag, text in unit) + "</tu>\n"
        for unit in units
    )
    return f'{prologue}<tmx version="1.4"><header srclang="en-US"/><body>\n{body}</body></tmx>'


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.tsv", lines("{de}\t{en}")),
        ("a.tsv", lines("{de}\t{en}").encode("cp1252")),
        ("a.tsv", "# Exported today\n" + lines("{de}\t{en}")),
        ("a.tsv", "Source\tTarget\n" + lines("{de}\t{en}")),
        ("a.tsv", "My memory\n\nEnglish\tFrench\tGerman\n" + lines("{en}\tOui.\t{de}")),
        ("a.tsv", "id\ten-GB\tde_DE\n" + lines("{n}\t{en}\t{de}")),
        ("a.tsv", lines("1.0{n}\t{de}\t{en}")),
        ("a.tsv", lines("{n}\t{de}\t7{n}\t{en}")),
        ("a.tsv", lines("{de}\t{en}\t0-0 1-1")),
        ("a.txt", lines("{de} ||| {en}")),
        *(
            (name, 'Die Tür, die klemmt.;The door that sticks.\n"""Ja"", sagt er.";"""Yes,"" he says."\n')
            for name in ("a.csv", "a.tsv")
        ),
        ("a.jsonl", "\n".join(json.dumps({"translation": {"en": en, "de": de}}) for de, en in PAIRS)),
        ("a.json", json.dumps([{"tgt": en, "src": de} for de, en in PAIRS])),
        ("a.tmx", tmx(*([("en-US", en), ("fr", "Oui."), ("DE-de", de)] for de, en in PAIRS))),
    ],
)
def test_seed_layouts(read_pairs, name, content):
    assert read_pairs(content, name)[0] == PAIRS


def test_blank_sides_are_counted_and_ids_stay_line_numbers(save):
    bitext = open_bitext([save("Ja.\tYes.\nNein.\t\n\n \tNo.\nGut.\tGood.\n", "news.de-en.tsv")])
    pairs = list(bitext.pairs())
    assert [pair.source.id for pair in pairs] == ["1", "5"] and math.isnan(pairs[0].score)
    assert (bitext.languages, bitext.skipped) == (("de", "en"), {"blank side": 2, "blank line": 1})


@pytest.mark.parametrize("line", ["Kein Tab.", "Ein\tTab\tzu viel."])
def test_a_line_of_another_width_is_not_guessed_at(read_pairs, line):
    content = lines("{de}\t{en}") + line
    with pytest.raises(InputError, match="line 3"):
        read_pairs(content)
    assert read_pairs(content, skip_bad=True) == (PAIRS, {"broken record": 1})


@pytest.mark.parametrize("first", [("ja", "yes"), ("Es", "It"), ("Original", "Genuine")])
def test_words_that_look_like_column_names_are_no_header(read_pairs, first):
    assert read_pairs("\t".join(first) + "\n" + lines("{de}\t{en}"))[0] == [first, *PAIRS]


def test_one_language_is_no_seed(read_pairs):
    with pytest.raises(InputError, match="no two columns"):
        read_pairs(lines("{de}"), "a.txt")


def test_line_aligned_files_stay_in_step_and_are_turned_by_their_names(save):
    english = save("One.\n\nThree.\nFour\u2028.\n\n", "a.en")
    german = save("Fünf Türen.\nZwei.\n".encode() + b"Dr\xff.\nVier.", "a.de")
    bitext = open_bitext([english, german], ReadOptions(skip_bad=True), ("de", "en"))
    assert [(*pair.source[:2], pair.target.text) for pair in bitext.pairs()] == [
        ("1", "Fünf Türen.", "One."),
        ("4", "Vier.", "Four\u2028."),
    ]


def test_unequal_files_are_refused_even_with_skip_bad(save):
    bitext = open_bitext([save("a\nb\n"), save("a\nb\nc\nd\n")], ReadOptions(skip_bad=True))
    with pytest.raises(MinerError, match=r"has 2 lines and .* has 4"):
        list(bitext.pairs())


@pytest.mark.parametrize(
    "content",
    [
        "s1\tt1\ns2\tt2\n",
        "s1 t1\ns2 t2\n",
        "s1\tt1\t12.5\ns2\tt2\tnan\n",
        "s1,t1\ns2,t2\n",
        "source_id\ttarget_id\ns1\tt1\ns2\tt2\n",
        "left\tright\ns1\tt1\ns2\tt2\n",
        "0.9\ts1\tt1\tJa.\tYes.\n0.8\ts2\tt2\tNein.\tNo.\n",
    ],
)
def test_id_pairs(save, content):
    assert read_id_pairs(save(content)) == [("s1", "t1"), ("s2", "t2")]


def test_numbers_as_ids_beside_a_score(save):
    assert read_id_pairs(save("1\t2\t12.5\n1\t3\tnan\n")) == [("1", "2"), ("1", "3")]


def test_gold_sentences(save):
    assert read_id_pairs(save(lines("{de}\t{en}"))) == PAIRS


def test_tmx_markup_is_dropped_and_its_text_kept(read_pairs):
    marked = '<bpt i="1">&lt;b></bpt>Tür<ept i="1">&lt;/b></ept>\n  <hi>auf</hi>\x0bjetzt'
    content = tmx([("de", marked), ("en", "Open")], prologue='\n<?xml version="1.0" encoding="cp850"?>')
    assert read_pairs(content.encode("cp850"))[0] == [("Tür auf jetzt", "Open")]


def test_tmx_without_the_language_says_what_it_has(read_pairs):
    with pytest.raises(InputError, match="no de side; its languages are 'en-us', 'fr'"):
        read_pairs(tmx([("fr", "Oui"), ("en-US", "Yes")]))


@pytest.mark.parametrize("entity", ['"ha"', 'SYSTEM "other.txt"'])
def test_tmx_entities_are_refused(read_pairs, entity):
    with pytest.raises(InputError, match="never expanded"):
        read_pairs(tmx([("de", "&e;"), ("en", "x")], prologue=f"<!DOCTYPE tmx [<!ENTITY e {entity}>]>"))


def test_an_external_dtd_is_not_read(save, read_pairs):
    dtd = save('<!ENTITY e "secret">', "a.dtd")
    prologue = f'<!DOCTYPE tmx SYSTEM "{dtd}">'
    assert read_pairs(tmx([("de", "&e; &uuml;"), ("en", "x")], prologue=prologue))[0] == [("&e; ü", "x")]


def test_broken_tmx(read_pairs):
    content = tmx([("de", "Ja"), ("en", "Yes")], [("de", "Nein"), ("en", "No")])[:-30]
    with pytest.raises(InputError, match="line 3: not well-formed"):
        read_pairs(content)
    assert read_pairs(content, skip_bad=True) == ([("Ja", "Yes")], {"rest of a damaged file": 1})
    with pytest.raises(InputError, match="nested more than"):
        read_pairs(tmx([("de", "<hi>" * 200)]))


@pytest.mark.parametrize("bars", ["|||", "||| ", " ||| "])
def test_three_bars_need_no_spaces(read_pairs, bars):
    pairs = [('"Gut", sagte sie.', '"Good," she said.'), ("Ja, bitte.", "Yes, please.")]
    assert read_pairs("\n".join(map(bars.join, pairs)), "seed.txt")[0] == pairs


@pytest.mark.parametrize(
    ("segment", "text"),
    [
        ("Guten&#11;Tag&#x1F;du", "Guten Tag du"),
        ("Guten<ph>{1}</ph>Tag<ph/>!", "Guten Tag!"),
        ("<bpt>&lt;b&gt;</bpt>G<ept>&lt;/b&gt;</ept>ut<ut>\\par</ut>so", "Gut so"),
        ("你<ph/>好", "你好"),
    ],
)
def test_tmx_codes_part_words_only_where_they_stand_for_a_gap(read_pairs, segment, text):
    sides = f'<tuv xml:lang="de"><seg>{segment}</seg></tuv><tuv xml:lang="en"><seg>Hi</seg></tuv>'
    assert read_pairs(f"<tmx><body><tu>{sides}</tu></body></tmx>")[0] == [(text, "Hi")]
