"""The entries are model-written, in the style of CC-CEDICT."""

import pytest

from miner.lexicon.compounds import with_compounds
from miner.lexicon.files import cedict
from miner.lexicon.files.english import inflections
from miner.lexicon.loading import load_lexicon
from miner.settings import Resources
from miner.text.corpus import Corpus


def lexicon_of(*lines):
    return cedict.lexicon_of(list(map(cedict.parse_entry, lines)))


def translations(lexicon, word):
    row = lexicon.forward[[lexicon.source_words.index(word)]]
    return {lexicon.target_words[column]: p for column, p in zip(row.indices, row.data, strict=True)}


@pytest.mark.parametrize(
    ("glosses", "words"),
    [
        ("window (in a wall (not a screen))/CL:扇[shan4]", {"window"}),
        ("to remember sb's birthday", {"remember", "birthday"}),
        ("(fig.) bridge; lit. crossing/Taiwan pr. [qiao2]", {"bridge", "crossing"}),
        ("classifier for letters/letter/old variant of 信[xin4]", {"letter"}),
        ("central committee, abbr. for 中央委員會|中央委员会", {"central", "committee"}),
        ("of", {"of"}),
        ("10,000", {"10000"}),
        ("spring/long story about some very old thing nobody recalls", {"spring"}),
    ],
)
def test_only_translations_are_kept(glosses, words):
    assert translations(lexicon_of(f"詞 词 [ci2] /{glosses}/"), "词").keys() == words


def test_earlier_and_shorter_glosses_weigh_more():
    # 1, then 1 / (1 + 1/2) for the second gloss, then 1 / (1 + 2/2) shared by two words.
    weights = {"school": 1, "college": 2 / 3, "teaching": 1 / 4, "centre": 1 / 4}
    found = translations(lexicon_of("學校 学校 [xue2 xiao4] /school/college/teaching centre/"), "学校")
    assert found == pytest.approx({word: weight * 6 / 13 for word, weight in weights.items()})


def test_names_lose_their_descriptions_and_variants_borrow():
    lexicon = lexicon_of(
        "里斯本 里斯本 [Li3 si1 ben3] /Lisbon, a port/", "裡斯 里斯 [Li3 si1] /see 里斯本[Li3 si1 ben3]/"
    )
    assert translations(lexicon, "里斯本") == translations(lexicon, "里斯") == {"lisbon": 1}


def test_the_commoner_reading_leads():
    found = translations(
        lexicon_of(
            "行 行 [hang2] /profession/", "行 行 [xing2] /travel/", "旅行 旅行 [lu:3 xing2] /journey/"
        ),
        "行",
    )
    assert found["travel"] > found["profession"]


@pytest.mark.parametrize(
    ("base", "is_verb", "forms"),
    [
        ("say", True, {"said", "says", "saying"}),
        ("stop", True, {"stops", "stopped", "stopping"}),
        ("use", True, {"uses", "used", "using"}),
        ("city", False, {"cities"}),
        ("man", False, {"men"}),
        ("government", False, set()),
    ],
)
def test_inflections_fill_what_stems_miss(base, is_verb, forms):
    assert set(inflections(base, is_verb)) == forms


def test_an_unknown_compound_is_the_average_of_its_parts():
    lexicon = lexicon_of("兩 两 [liang3] /double/", "年 年 [nian2] /annual/")
    extended = with_compounds(lexicon, Corpus.from_texts(["两年"] * 3, "zh"))
    assert translations(extended, "两年") == {"double": 0.5, "annual": 0.5}
    # The compound counts (3 + 1) / 2 parts, and its part alone 0 + 1.
    assert translations(extended.flipped(), "annual") == pytest.approx({"两年": 2 / 3, "年": 1 / 3})


def test_chinese_can_be_the_target(tmp_path):
    path = tmp_path / "words.txt"
    path.write_text("# Comment\n兩 两 [liang3] /double/\n政府 政府 [zheng4 fu3] /government/\n", "utf-8")
    corpora = Corpus.from_texts(["The government"], "en"), Corpus.from_texts(["政府，兩年"], "zh")
    lexicon = load_lexicon(Resources(lexicon=path), *corpora)
    assert translations(lexicon, "government") == {"政府": 1}
    assert translations(lexicon.flipped(), "两年") == {"double": 1}
