"""Mining a site, or another input that holds all its languages."""

import gc
import json
import weakref
from pathlib import Path

import pytest

import miner
from miner.formats.options import ReadOptions
from miner.index.adding.files import add_files
from miner.index.opening import open_store
from miner.index.options import StoreOptions
from miner.pipeline.commands.options import TextOptions
from miner.pipeline.commands.text import write_text
from miner.pipeline.mining import Mining
from miner.text.corpus import Corpus
from tests import invented
from tests.formats.test_pages import response
from tests.pipeline.test_junk import ENGLISH, GERMAN, SEED

SITE = Path(__file__).parents[2] / "examples" / "site"
LANGUAGES = {"src_lang": "de", "tgt_lang": "en"}


def texts(pairs):
    return {(pair.source.text, pair.target.text) for pair in pairs}


def table(path):
    return [line.split("\t") for line in path.read_text("utf-8").splitlines()]


def crawl(path, pairs, head=lambda side, page: "", size=6):
    """Pages whose addresses say nothing. A third of the source's sentences are left untranslated."""
    with path.open("wb") as file:
        for page, start in enumerate(range(0, len(pairs), size)):
            own = pairs[start : start + size]
            for side in 0, 1:
                body = "".join(f"<p>{pair[side or place % 3 == 2]}</p>" for place, pair in enumerate(own))
                file.write(
                    response(f"<html>{head(side, page)}<body>{body}</body></html>", f"{2 * page + side}")
                )
    return {pair for place, pair in enumerate(pairs) if place % size % 3 != 2}


def test_each_language_gets_a_file(tmp_path, notes):
    found = miner.mine_languages(SITE, output=tmp_path / "out", report=tmp_path / "report.html")
    assert "(de: 19, en: 19, fr: 17, untranslated: 2); left out 18 (navigation: 9, boilerplate: 9)" in notes()
    assert {language: len(pairs) for language, pairs in found.items()} == {"de": 19, "fr": 17}
    for language, pairs in found.items():
        assert all(pair.source.id == language + pair.target.id[2:] for pair in pairs)
        assert len(table(tmp_path / "out" / f"{language}-en.tsv")) == len(pairs) + 1
        assert "boilerplate" in (tmp_path / f"report.{language}-en.html").read_text("utf-8")


def test_only_the_two_languages_being_mined_are_in_memory(monkeypatch):
    corpora, alive = weakref.WeakSet(), []
    make, run = Corpus.__init__, Mining.run

    def noted_corpus(corpus, *arguments):
        make(corpus, *arguments)
        corpora.add(corpus)

    def noted_run(mining, gold):
        gc.collect()
        alive.append({corpus.language for corpus in corpora})
        run(mining, gold)

    monkeypatch.setattr(Corpus, "__init__", noted_corpus)
    monkeypatch.setattr(Mining, "run", noted_run)
    miner.mine_languages(SITE)
    assert alive == [{"de", "en"}, {"fr", "en"}]


def test_one_input_given_twice_is_the_same():
    assert miner.mine(SITE, SITE, **LANGUAGES) == miner.mine(SITE, **LANGUAGES)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"output": "pairs.tsv"}, "several languages to pair: de, fr"),
        ({"seed": SEED}, "--seed is for one pair"),
        ({"src_lang": "it"}, "no sentence is in it; it holds de: 19"),
    ],
)
def test_what_cannot_be_done_with_many_languages(options, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(miner.MinerError, match=cause):
        miner.mine(SITE, **options)


def test_one_language_alone_is_refused():
    with pytest.raises(miner.MinerError, match="no two languages"):
        miner.mine(list(GERMAN))


def test_lines_without_any_label():
    pairs = list(zip(GERMAN[:40], ENGLISH[:40], strict=True))
    assert texts(miner.mine(sorted(sum(pairs, ())), seed=SEED)) == set(pairs)


def test_a_table_with_a_column_for_each_language_may_still_be_given_twice(tmp_path):
    pairs = list(zip(GERMAN[:20], ENGLISH[:20], strict=True))
    path = invented.write_lines(
        tmp_path / "both.tsv",
        map("\t".join, [("id", "de", "en"), *((str(n), *p) for n, p in enumerate(pairs))]),
    )
    assert texts(miner.mine(path, path, seed=SEED, **LANGUAGES)) == set(pairs)


def test_a_crawl_in_unknown_languages_whose_ids_lead_to_the_pages(tmp_path, lexicon):
    stating = lambda side, _: f"<meta http-equiv=content-language content={('xx', 'yy')[side]}>"  # noqa: E731
    gold = crawl(tmp_path / "a.warc", invented.translations(240, seed=3), stating)
    options = {"src_lang": "xx", "tgt_lang": "yy", "lexicon": lexicon}
    pairs = miner.mine(tmp_path / "a.warc", **options)
    assert texts(pairs) == gold
    assert all(side.id.startswith(f"{side.url}:") for pair in pairs for side in pair[1:])
    miner.mine(tmp_path / "a.warc", tmp_path / "a.warc", urls=True, output=tmp_path / "a.tsv", **options)
    header, first, *_ = table(tmp_path / "a.tsv")
    assert header[5:] == ["source_url", "target_url"]
    assert first[5] == f"https://example.org/{first[1].split(':')[1]}"


@pytest.mark.parametrize("clue", ["<link hreflang=x href=/{other}>", "<img src=/{page}.png>"])
def test_clues_match_pages_whose_words_say_too_little(tmp_path, lexicon, clue):
    pairs = invented.translations(120, seed=4)
    # The last five pages have only words that stand nowhere else.
    pairs += [(f"ba{a}a ga{a}o de{a}a.", f"fi{a}u ru{a}i su{a}e.") for a in map(chr, range(97, 117))]

    def matched(clue):
        def head(side, page):
            stated = f"<meta http-equiv=content-language content={('xx', 'yy')[side]}>"
            return stated + clue.format(other=2 * page + 1 - side, page=page)

        crawl(tmp_path / "a.warc", pairs, head, size=4)
        found = miner.mine(
            tmp_path / "a.warc", src_lang="xx", tgt_lang="yy", lexicon=lexicon, unit="document"
        )
        return {tuple(int(side.id.rpartition("/")[2]) // 2 for side in pair[1:]) for pair in found}

    assert matched("") < matched(clue) <= {(page, page) for page in range(35)}


def test_untranslated_text_takes_no_next_best_partner_in_collections(tmp_path):
    near = (
        "The mayor of Bonn opened the new bridge on Monday.",
        "The mayor of Bonn opened a new school on Monday.",
    )
    store = StoreOptions(store=tmp_path / "store")
    with open_store(store) as opened:
        for name, lines in ("de", [*GERMAN[:60], near[0]]), ("en", [*ENGLISH[:60], *near]):
            path = invented.write_lines(
                tmp_path / f"{name}.jsonl", (json.dumps({"sentence": s}) for s in lines)
            )
            add_files(opened, name, [path], name, ReadOptions())
    pairs = miner.mine("@de", "@en", seed=SEED, store=tmp_path / "store", threshold=0.01)
    assert texts(pairs) == set(zip(GERMAN[:60], ENGLISH[:60], strict=True))


def test_score_gives_0_to_other_languages_and_notices_swapped_sides(notes):
    pairs = [*zip(GERMAN[:30], ENGLISH[:30], strict=True)]
    french = (
        "Le conseil a décidé de fermer la bibliothèque en 2031.",
        "The council will close the library in 2031.",
    )
    scores = [pair.score for pair in miner.score([*pairs, french], seed=SEED, **LANGUAGES)]
    assert scores[-1] == 0 < min(scores[:-1])
    assert "in a third language: 1" in notes()
    miner.score([pair[::-1] for pair in pairs], **LANGUAGES)
    assert "the source looks like en" in notes()


def test_align_counts_links_that_are_no_translations(notes):
    miner.align([*GERMAN[:10], *ENGLISH[10:13], *GERMAN[13:20]], list(ENGLISH[:20]), seed=SEED, **LANGUAGES)
    assert "untranslated: 3" in notes()
    with pytest.raises(miner.MinerError, match="given as both texts"):
        miner.align(SITE, SITE)


def test_text_shows_what_is_read_and_what_is_not(tmp_path):
    write_text(SITE, TextOptions(output=tmp_path / "read.tsv"), ReadOptions())
    header, *rows = table(tmp_path / "read.tsv")
    assert header == ["id", "language", "text"]
    assert ["de/visit.html:1", "de", "Ihr Besuch im Museum"] in rows
    assert [name for name, language, _ in rows if language != name[:2]] == [
        "fr/collection.html:6",
        "fr/visit.html:6",
    ]
    write_text(SITE, TextOptions(output=tmp_path / "not.tsv", left_out=True), ReadOptions())
    assert ["en/index.html", "boilerplate", "This site uses no cookies."] in table(tmp_path / "not.tsv")
