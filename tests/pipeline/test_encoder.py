import random
import re
from pathlib import Path

import numpy as np
import pytest

import miner
from miner.formats.options import ReadOptions
from miner.index.options import StoreOptions
from miner.pipeline.commands.explain import explain
from miner.pipeline.mining import open_mining
from miner.settings import Settings
from tests.invented import (
    Understanding,
    articles,
    comparable,
    f1,
    rare_translations,
    texts_of,
    translations,
    write_articles,
    write_lines,
)

SOURCE, TARGET, GOLD = comparable(shared=200, noise=400, seed=3)
LANGUAGES = {"src_lang": "xx", "tgt_lang": "yy"}
NEWS = [Path(__file__).parents[2] / "examples" / f"news.{language}.jsonl" for language in ("de", "en")]


def mined(source=SOURCE, target=TARGET, **options):
    return miner.mine(source, target, **LANGUAGES, **{"rounds": 0} | options)


@pytest.fixture(scope="module")
def alone():
    return mined()


def test_it_finds_partners_that_words_cannot_and_scores_stay_probabilities(alone):
    pairs = mined(encoder=Understanding(), encoder_budget="all")
    assert f1(alone, GOLD) < 0.9 < 0.97 < f1(pairs, GOLD)
    precision = len(texts_of(pairs) & GOLD) / len(pairs)
    assert np.mean([pair.score for pair in pairs]) == pytest.approx(precision, abs=0.04)


@pytest.mark.parametrize(("budget", "most"), [(300, 300), ("25%", 330), ("0", 0), ("all", 1200)])
def test_the_budget_holds_and_the_summary_says_what_was_spent(budget, most, notes):
    encoder = Understanding()
    mined(encoder=encoder, encoder_budget=budget)
    assert 0.8 * most <= len(encoder.asked) == len(set(encoder.asked)) <= most
    assert f"Encoder: embedded {len(encoder.asked):,} sentences" in notes()


def test_a_small_budget_goes_where_it_helps(alone):
    assert f1(mined(encoder=Understanding(), encoder_budget="25%"), GOLD) > f1(alone, GOLD) + 0.04


def test_what_it_confirms_teaches_the_lexicon(notes):
    source, target, _ = comparable(shared=60, noise=200, seed=8)
    left, right = zip(*rare_translations(40, seed=1), strict=True)
    taught = []
    for encoder in None, Understanding():
        mined([*source, *left], [*target, *right], rounds=None, encoder=encoder)
        taught.append(list(map(int, re.findall(r"learning from (\d+)", notes()))))
    without, (*same, last) = taught
    assert same[: len(without)] == without
    assert last > without[-1] + 20


def test_an_encoder_that_lacks_a_language_changes_nothing(alone, notes):
    assert mined(encoder=Understanding(knows_source=False), encoder_budget="all") == alone
    assert "seems to lack one of the languages" in notes()


def test_unrelated_corpora_still_give_next_to_no_pairs():
    source, target, _ = comparable(shared=0, noise=600, seed=4)
    assert len(mined(source, target, encoder=Understanding(), encoder_budget="all")) <= 3


def test_the_workers_do_not_change_the_result():
    assert mined(encoder=Understanding(), workers=1) == mined(encoder=Understanding(), workers=2)


def test_its_pairs_keep_to_the_date_window():
    late = {target for _, target in sorted(GOLD)[:60]}
    source = [{"id": text, "text": text, "date": "2024-03-01"} for text in SOURCE]
    target = [
        {"id": text, "text": text, "date": f"2024-03-{20 if text in late else 2:02}"} for text in TARGET
    ]
    pairs = mined(source, target, window=3, encoder=Understanding(), encoder_budget="all")
    assert len(pairs) > 120
    assert not late & {pair.target.text for pair in pairs}


def test_joined_sentences_are_still_found(tmp_path, lexicon):
    source, target, gold, _ = articles(related=20, unrelated=10, seed=11)
    files = write_articles(tmp_path / "a.jsonl", source), write_articles(tmp_path / "b.jsonl", target)
    before, after = (mined(*files, lexicon=lexicon, encoder=each) for each in (None, Understanding()))
    assert any("+" in pair.target.id for pair in after)
    assert f1(after, gold) >= f1(before, gold)


def test_score_gains_from_it_and_near_misses_stay_out(lexicon):
    pairs = translations(400, seed=5)
    wrong = [(pairs[n][0], pairs[n + 1][1]) for n in range(300, 399)]
    before, after = (
        np.array([pair.score for pair in miner.score(pairs[:300] + wrong, rounds=0, **LANGUAGES, **options)])
        for options in ({}, {"encoder": Understanding(), "encoder_budget": "all"})
    )
    errors = [(scores[:300] < 0.5).sum() + (scores[300:] > 0.5).sum() for scores in (before, after)]
    assert errors[1] < errors[0] / 2

    altered = [
        (left, re.sub(r"\d+", r"7\g<0>", right)) for left, right in pairs[:40] if re.search(r"\d", right)
    ]
    options = {"lexicon": lexicon, "encoder": Understanding(), "encoder_budget": "all"}
    scored = miner.score(altered + pairs[40:300] + wrong, **LANGUAGES, **options)
    assert np.mean([pair.score < 0.5 for pair in scored[: len(altered)]]) > 0.8


def test_align_gains_from_it():
    pairs, lot = translations(300, seed=6), random.Random(0)
    lots = [lot.random() for _ in pairs]
    source = [left for (left, _), own in zip(pairs, lots, strict=True) if own < 0.8]
    target = [right for (_, right), own in zip(pairs, lots, strict=True) if own > 0.2]
    gold = {pair for pair, own in zip(pairs, lots, strict=True) if 0.2 < own < 0.8}
    before, after = (
        f1(miner.align(source, target, rounds=0, encoder=each, **LANGUAGES), gold)
        for each in (None, Understanding())
    )
    assert before < 0.97 < 0.99 < after


def test_explain_says_what_it_added(tmp_path):
    files = write_lines(tmp_path / "a.txt", SOURCE), write_lines(tmp_path / "b.txt", TARGET)
    settings = Settings(**LANGUAGES, rounds=0, encoder=Understanding(), encoder_budget="all")
    with open_mining(*files, settings, ReadOptions(), StoreOptions()) as mining:
        text = "\n".join(explain(mining, mining.run, min(GOLD)[0], None))
        row = mining.selected.take(slice(-1, None))
        total = sum(each.added for each in row.reasons()[0])
    assert re.search(r"The encoder gives a cosine of 0\.[89]\d, which adds \+\d", text)
    assert 1 / (1 + np.exp(-total)) == pytest.approx(row.scores[0], abs=0.01)


def test_a_real_model_stands_in_for_a_seed(small_encoder, notes):
    without = miner.mine(*NEWS)
    assert "--encoder labse may do better" in notes()
    found = miner.mine(*NEWS, encoder=small_encoder)
    assert "Made a dictionary" in (said := notes())
    assert "labse" not in said
    seeded = texts_of(miner.mine(*NEWS, seed=NEWS[0].with_name("seed.de-en.tsv")))
    assert f1(without, seeded) < f1(found, seeded) > 0.9


def test_labse_is_not_mentioned_for_languages_that_it_lacks(notes):
    mined(SOURCE[:50], TARGET[:50])
    assert "labse" not in notes()


class Short:
    def encode(self, texts):
        return [[1.0, 2.0]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"encoder": Short()}, "one vector for each text"),
        ({"encoder": Short}, "an object with an `encode` method"),
        ({"encoder": Short(), "encoder_budget": 0.1}, "such as 10%"),
        ({"encoder": Short(), "encoder_budget": "120%"}, "such as 10%"),
        ({"encoder_budget": "all"}, "needs --encoder"),
        ({"encoder": Short(), "scorer": "stacc"}, "leave out --scorer"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(miner.MinerError, match=message):
        mined(**options)


def test_a_site_in_several_languages_mentions_labse_once(notes):
    assert len(miner.mine_languages(NEWS[0].with_name("site"))) == 2
    assert notes().count("--encoder labse") == 1
