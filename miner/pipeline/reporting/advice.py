"""What a user should know about a run that went badly, and what would help."""

from collections.abc import Iterator

from miner.encoder import labse
from miner.formats.languages import UNKNOWN
from miner.lexicon.lookup import project
from miner.lexicon.orientation import swapped_sides
from miner.pipeline.mining import Mining
from miner.progress import counted
from miner.text.basics import UNDATED
from miner.text.words.normalise import stem

# Below this share of the smaller side, chance matches are a large part of what is found.
_LITTLE_PARALLEL_TEXT = 0.005
_POOR_COVERAGE = 0.5
# Tokens behind the lexicon: about 75 sentences. With fewer, it adds little to like spellings.
_ENOUGH_TO_LEARN = 1500


def remarks(mining: Mining) -> Iterator[str]:
    sides = mining.sides
    source, target = mining.languages
    if source == target != UNKNOWN:
        yield f"Warning: both sides seem to be in {source}, and then any pair is a chance match."
    yield from swapped_sides(*mining.corpora)
    undated = sum(
        int((side.corpus.days[: len(side.corpus) - side.loaded.training_rows] == UNDATED).sum())
        for side in sides
    )
    if mining.settings.window is not None and undated:
        yield f"{undated:,} sentences have no date; --window lets them pair with any date."
    smaller = min(len(side.rows) for side in sides)
    if mining.scorer.calibrated and smaller:
        yield from _failed_start(mining, smaller)
        if not mining.task.archive and (mining.table.scores >= 0.5).sum() < _LITTLE_PARALLEL_TEXT * smaller:
            yield "The corpora seem to hold little parallel text; read a sample before trusting any pair."
    if mining.settings.scorer == "default" and mining.settings.has_nothing_given:
        yield from labse.mention(mining.languages)


def _failed_start(mining: Mining, smaller: int) -> Iterator[str]:
    lexicon, history = mining.scorer.lexicon, mining.training.history
    known, found = lexicon.target_counts.sum(), len(mining.selected)
    wanted_feedback = mining.settings.rounds != 0 and mining.settings.unit != "document"
    if wanted_feedback and known < _ENOUGH_TO_LEARN and 2 * found < smaller:
        sure = history[-1] if history else found
        yield (
            f"Feedback did not catch: with {counted(sure, 'sure pair')} it learnt few words, so "
            "translations that share no names or numbers are missed. Give a --seed of 100 lines or more, "
            "a --lexicon of common words, or more text."
        )


def reason_for_none(mining: Mining) -> str:
    for label, side in ("source", mining.source), ("target", mining.target):
        if not len(side.corpus):
            return f"the {label} holds no sentence."
        if not len(side.rows):
            return f"every {label} sentence was dropped; --keep-junk keeps them."
    copies = mining.finder.copies
    if copies.distinct().size > len(mining.source.rows) / 2:
        return "the two sides are copies of each other. Check that they are in different languages."
    lexicon, scores = mining.task.lexicon, mining.all_partners.scores
    stems = [corpus.terms(stem) for corpus in mining.corpora]
    words = stems[0].counts * stems[0].is_word
    covered, if_swapped = (
        words[project(table, *stems)[1] > 0].sum() / max(words.sum(), 1)
        for table in (lexicon, lexicon.flipped())
    )
    if if_swapped > 1.5 * covered:
        return (
            "the sides seem swapped: the lexicon knows the source's words as target words. Swap the corpora."
        )
    if lexicon and covered < _POOR_COVERAGE:
        return (
            f"the lexicon covers only {covered:.0%} of the source's words. Give a larger --seed or --lexicon."
        )
    if len(scores):
        cut = "--precision" if mining.settings.precision else "--threshold"
        advice = f"Lower {cut}" if lexicon else f"Give a --seed or --lexicon, or lower {cut}"
        return f"the best score is {scores.max():.3g}, below the threshold. {advice}."
    if mining.settings.window is not None:
        return "no candidate lies within the date window. Widen --window."
    return "the search found no candidate. Give a --seed or --lexicon for these languages."
