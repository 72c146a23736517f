import gzip
import json
from collections import Counter

import pytest

from miner.errors import MinerError
from miner.formats.options import OutputOptions, ReadOptions
from miner.phrases.options import PhraseOptions
from miner.phrases.phrase_table import PhraseEntry, table_lines
from miner.phrases.run import extract_phrases
from miner.settings import Resources

METHODS = ["pesa", "viterbi", "classifier"]
SHARED = range(10, 15)


@pytest.fixture
def run(tmp_path, toy):
    def run(pairs, format="jsonl", seed=toy.seed, workers=1, name="out", **options):
        path, output = tmp_path / "pairs.tsv", tmp_path / name
        path.write_text("".join(f"{source}\t{target}\n" for source, target in pairs), "utf-8")
        resources = Resources(src_lang="qaa", tgt_lang="qab", seed=seed, workers=workers)
        writing = OutputOptions(output=output, format=format)
        extract_phrases([path], resources, PhraseOptions(**options), ReadOptions(), writing)
        lines = (
            (gzip.decompress if name.endswith(".gz") else bytes)(output.read_bytes()).decode().splitlines()
        )
        return list(map(json.loads, lines)) if format == "jsonl" else lines

    return run


@pytest.fixture
def pairs(toy):
    """An unrelated pair, and one that shares five words."""
    return [
        (toy.say(0, range(100, 110)), toy.say(1, range(200, 210))),
        ("„Ünï“ 😀  " + toy.say(0, [1, 2, *SHARED, 3]), toy.say(1, [*SHARED, 4, 5, 6, 7])),
    ]


@pytest.mark.parametrize("method", METHODS)
def test_a_fragment_and_its_offsets(run, toy, pairs, method):
    [found] = run(pairs, method=method)
    assert (found["source_id"], found["target_id"]) == ("2", "2")
    for side, name in enumerate(["source", "target"]):
        assert found[name] == toy.say(side, SHARED)
        assert found[name] == pairs[1][side][found[f"{name}_start"] : found[f"{name}_end"]]


def test_two_fragments_that_change_places_come_best_first(run, toy):
    short, long = range(20, 25), range(30, 38)
    source, target = [*short, *range(50, 70), *long], [*long, *range(70, 90), *short]
    found = run([(toy.say(0, source), toy.say(1, target))])
    assert [row["target"] for row in found] == [toy.say(1, long), toy.say(1, short)]


@pytest.mark.parametrize("method", METHODS)
def test_given_phrases(run, toy, pairs, tmp_path, method):
    (tmp_path / "wanted.txt").write_text(f"{toy.say(0, [13])}\n\nabsent\n")
    phrase = toy.say(0, [11, 12]).upper()
    found = run(pairs, method=method, phrase=phrase, phrase_file=tmp_path / "wanted.txt")
    assert [row["target"] for row in found] == [toy.say(1, [11, 12]), toy.say(1, [13])]


def test_a_phrase_without_a_translation_scores_low(run, toy, pairs):
    [found] = run(pairs, phrase=toy.say(0, [101, 102]))
    assert found["score"] < 0.01
    assert run(pairs, phrase=toy.say(0, [101, 102]), threshold=0.5) == []


def test_without_a_lexicon_the_pairs_teach_each_other(run, toy, pairs):
    parallel = [(toy.say(0, meanings), toy.say(1, meanings)) for meanings in toy.sentences]
    found = run(pairs + parallel, seed=())
    targets = {row["source_id"]: row["target"] for row in found}
    assert "1" not in targets
    assert targets["2"] == toy.say(1, SHARED)
    assert run(pairs + parallel, seed=(), workers=3) == found


@pytest.mark.parametrize("method", METHODS)
def test_odd_pairs_yield_nothing(run, method):
    assert run([("a", "b"), ("\u200b", "x y z"), ("one two three", "?")], seed=(), method=method) == []


def test_tsv_columns(run, pairs):
    header = "score source_id target_id source target source_start source_end target_start target_end"
    assert run(pairs, "tsv")[0].split("\t") == header.split()


def test_a_phrase_table_is_compressed_and_escapes_what_moses_reserves(run, toy):
    pair = [f"{toy.say(side, [1, 2, 3])} | & {toy.say(side, [4, 5, 6])}" for side in (0, 1)]
    [line] = run([pair, pair], "moses", name="table.gz")
    source, _, scores, links, counts = line.split(" ||| ")
    assert source == pair[0].replace("| &", "&#124; &amp;")
    assert (scores.split()[::2], counts) == (["1", "1"], "2 2 2")
    assert links == " ".join(f"{n}-{n}" for n in range(8))


def test_phrase_table_counts_and_order():
    entries = {("a", "x"): 3, ("a", "y"): 1, ("a b", "y"): 4}
    lines = table_lines(
        Counter({PhraseEntry(*pair, 0.5, 0.1, "0-0"): count for pair, count in entries.items()})
    )
    assert list(lines) == [
        "a b ||| y ||| 0.8 0.5 1 0.1 ||| 0-0 ||| 5 4 4\n",
        "a ||| x ||| 1 0.5 0.75 0.1 ||| 0-0 ||| 3 4 3\n",
        "a ||| y ||| 0.2 0.5 0.25 0.1 ||| 0-0 ||| 5 4 1\n",
    ]


def test_refusals(run, pairs):
    with pytest.raises(MinerError, match="holds no phrase"):
        run(pairs, phrase=" ")
    with pytest.raises(MinerError, match="--min-length"):
        PhraseOptions.pick({"min_length": 5, "max_length": 4})
