import re
from pathlib import Path

from miner.formats.bitext import open_bitext, read_id_pairs
from miner.formats.corpus import open_corpus
from miner.formats.options import ReadOptions
from miner.text.sentences.splitting import sentences_of

EXAMPLES = Path(__file__).parents[1] / "examples"


def sentences(language):
    records = open_corpus([EXAMPLES / f"news.{language}.jsonl"], language, ReadOptions()).records()
    return {sentence.id: sentence for sentence in sentences_of(records, language)}


def test_gold_ids_name_sentences_that_agree_in_date_numbers_and_length():
    german, english = sentences("de"), sentences("en")
    gold = read_id_pairs(EXAMPLES / "gold.tsv", ReadOptions())
    assert len(gold) == 32
    for source, target in ((german[first], english[second]) for first, second in gold):
        assert abs((source.date - target.date).days) <= 1
        assert re.findall(r"\d", source.text) == re.findall(r"\d", target.text)
        assert 0.7 < len(source.text) / len(target.text) < 1.4


def test_the_seed_holds_no_sentence_of_the_news():
    news = {sentence.text for language in ("de", "en") for sentence in sentences(language).values()}
    seed = open_bitext([EXAMPLES / "seed.de-en.tsv"], ReadOptions()).pairs()
    assert not news & {side.text for pair in seed for side in (pair.source, pair.target)}
