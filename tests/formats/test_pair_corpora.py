import datetime

from miner.formats.bitext import open_bitext
from miner.formats.pair_corpora import corpora_of
from miner.records import Sentence


def test_every_field_reaches_the_corpora(tmp_path):
    path = tmp_path / "pairs.tsv"
    path.write_text(
        "score\tsource_id\tsource\tsource_date\tsource_url\ttarget_id\ttarget\ttarget_document\n"
        "0.25\ta\tEs regnet.\t2024-02-29\thttps://example.org/a\tx\tIt rains.\tweather\n"
        "1\tb\tJa.\t\t\ty\tYes.\t\n"
    )
    source, target, scores = corpora_of(open_bitext([path], languages=("de", "en")), path)
    dated = Sentence("a", "Es regnet.", None, datetime.date(2024, 2, 29), "https://example.org/a")
    assert list(source.sentences()) == [dated, Sentence("b", "Ja.")]
    assert list(target.sentences()) == [Sentence("x", "It rains.", "weather"), Sentence("y", "Yes.")]
    assert (source.language, target.language, scores.tolist()) == ("de", "en", [0.25, 1])
