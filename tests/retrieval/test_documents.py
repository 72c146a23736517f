import datetime
from contextlib import ExitStack

import numpy as np
import pytest
from pytest import approx

from miner.arrays import Pairs
from miner.errors import MinerError
from miner.index.items import IndexedText
from miner.records import Sentence
from miner.retrieval.base import Side
from miner.retrieval.documents import DocumentSearch
from miner.retrieval.documents import search as search_module
from miner.retrieval.documents.overlap import OverlapFilter
from miner.scoring.base import Task
from miner.settings import Settings
from miner.text.basics import text_key
from miner.text.corpus import Corpus
from miner.text.words.tokens import index_text
from tests.scoring.small_tasks import lexicon_with

WORDS = "hund dog,katze cat,maus mouse,jagt hunts,regen rain,wind gale,kommt comes,heute today,zug train"
ENTRIES = dict.fromkeys(WORDS.split(","), (0.9, 0.9))
# A document's id, its day of the month, and its sentences.
GERMAN = [
    ("tiere", 10, ["Hund jagt Katze", "Katze jagt Maus"]),
    ("wetter", 10, ["Regen kommt heute", "Wind kommt"]),
]
ENGLISH = [
    ("weather", 12, ["gale comes", "rain comes today", "rain comes today, gale comes today"]),
    ("pets", 25, ["cat hunts mouse", "dog hunts cat"]),
    ("rail", None, ["train comes today", "train"]),
]


class Counting:
    def __init__(self, index):
        self.index, self.queries = index, 0

    def search(self, queries, limit):
        self.queries += len(queries.days)
        return self.index.search(queries, limit)


@pytest.fixture
def searching(store):
    with ExitStack() as stack:

        def side(documents, language, unusable=()):
            sentences, entries = [], []
            for name, day, texts in documents:
                date = day and datetime.date(2030, 1, day)
                sentences += [Sentence(text, text, name, date) for text in texts]
                if name:
                    entries.append(
                        IndexedText(
                            text_key(name), index_text(" ".join(texts)), date.toordinal() if date else 0
                        )
                    )
            index = Counting(stack.enter_context(store.temporary_index(entries)))
            usable = np.array([sentence.text not in unusable for sentence in sentences], np.bool_)
            return Side(Corpus.from_sentences(sentences, language), usable, lambda unit: index)

        def search(
            german=GERMAN, english=ENGLISH, entries=ENTRIES, hits=9, backward=False, junk=(), **settings
        ):
            source, target = side(german, "de"), side(english, "en", junk)
            task = Task(
                source.corpus, target.corpus, lexicon_with(entries), Settings(search="documents", **settings)
            )
            return DocumentSearch(task, source, target, hits=hits, backward=backward)

        yield search


def found(search):
    pairs = search.candidates(np.arange(len(search.asking.corpus)))
    texts = {}
    for row, other in zip(*pairs, strict=True):
        texts.setdefault(search.asking.corpus.sentence(row).text, []).append(
            search.searched.corpus.sentence(other).text
        )
    return texts


def paired(search):
    return [pair[:2] for pair in search.document_pairs(np.arange(len(search.asking.corpus)))]


def test_candidates_pass_both_filters_and_the_best_comes_first(searching):
    assert found(searching()) == {
        "Hund jagt Katze": ["dog hunts cat", "cat hunts mouse"],
        "Katze jagt Maus": ["cat hunts mouse", "dog hunts cat"],
        # Not the sentence of twice the length, nor "gale comes", which translates one word in three.
        "Regen kommt heute": ["rain comes today", "train comes today"],
        # No German word here translates "train", so it does not count against a pair.
        "Wind kommt": ["gale comes", "train comes today"],
    }


def test_only_the_best_documents_are_searched(searching):
    search = searching(document_hits=1)
    assert paired(search) == [("tiere", "pets"), ("wetter", "weather")]
    assert found(search)["Regen kommt heute"] == ["rain comes today"]


def test_hits_and_junk(searching):
    assert found(searching(hits=1, junk=["dog hunts cat"]))["Hund jagt Katze"] == ["cat hunts mouse"]


def test_the_window_passes_undated_documents(searching):
    assert paired(searching(window=2)) == [("wetter", "weather"), ("wetter", "rail")]
    assert paired(searching(window=1)) == [("wetter", "rail")]


def test_backward_pairs_still_name_the_source_first(searching):
    search = searching(backward=True, hits=1)
    assert paired(search) == [("wetter", "weather"), ("tiere", "pets"), ("wetter", "rail")]
    assert found(search)["gale comes"] == ["Wind kommt"]


def test_a_word_has_five_translations(searching):
    words = "aa", "bb", "cc", "dd", "ee", "ff"
    entries = {f"wort {word}": (0.2 - rank / 50, 0) for rank, word in enumerate(words)}
    search = searching([("d", 1, ["Wort"])], [(word, 1, [word]) for word in words], entries)
    assert paired(search) == [("d", word) for word in words[:5]]


def test_names_and_numbers_suffice_without_a_lexicon(searching):
    english = [("e", 1, ["Oslo has 40 lakes", "Nothing is shared here"])]
    assert found(searching([("d", 1, ["Oslo hat 40 Seen"])], english, {})) == {
        "Oslo hat 40 Seen": ["Oslo has 40 lakes"]
    }


def test_rows_are_independent_and_a_document_is_searched_once(searching, monkeypatch):
    search = searching()
    alone = Pairs.join(search.candidates(np.array([row])) for row in range(4))
    assert search.searched.index("documents").queries == 2
    assert search.candidates(np.arange(0)).size == 0
    assert np.array_equal(alone, searching().candidates(np.arange(4)))
    monkeypatch.setattr(search_module, "_PAIRS_AT_ONCE", 3)
    assert np.array_equal(alone, searching().candidates(np.arange(4)))


def test_listed_pairs_replace_the_search(searching, tmp_path, caplog):
    (path := tmp_path / "pairs.tsv").write_text("wetter\trail\ntiere\tpets\ngone\tpets\nwetter\trail\n")
    with caplog.at_level("INFO", "miner"):
        search = searching(document_pairs=path, window=3)
    assert found(search) == {text: ["train comes today"] for text in GERMAN[1][2]}
    assert search.searched.index("documents").queries == 0
    assert "1 of 3 pairs name a document that the corpora lack" in caplog.text
    assert paired(searching(document_pairs=path, backward=True)) == [("tiere", "pets"), ("wetter", "rail")]


@pytest.mark.parametrize(
    ("text", "remedy"), [("pets\ttiere\n", "source id first"), ("a\tb\n", "two ids a line")]
)
def test_a_list_of_unknown_documents_is_refused(searching, tmp_path, text, remedy):
    (path := tmp_path / "pairs.tsv").write_text(text)
    with pytest.raises(MinerError, match=remedy):
        searching(document_pairs=path)


def test_sentences_without_a_document(searching):
    loose = (None, None, ["Wind kommt heute"])
    assert "Wind kommt heute" not in found(searching([loose, *GERMAN]))
    with pytest.raises(MinerError, match="the source corpus holds single sentences only"):
        searching([loose])


def test_overlap_is_the_translated_share_weighted_by_rarity():
    source, target = Corpus.from_texts(["a b c", "a"], "xx"), Corpus.from_texts(["p q"], "yy")
    links = lexicon_with({"a p": (1, 1), "b q": (1, 1), "c q": (0, 0)}).forward
    _, overlaps = OverlapFilter(source, target, links).passing(Pairs.of([0], [0]))
    common, rare = np.log(1 + 2 / 2), np.log(1 + 2 / 1)
    assert overlaps == approx([((common + rare) / (common + 2 * rare) + 1) / 2])
