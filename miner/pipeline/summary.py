"""What a run read, dropped and found, in words."""

from collections import Counter
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from pathlib import Path

import numpy as np

from miner.arrays import Pairs
from miner.formats.languages import UNKNOWN
from miner.lexicon.lookup import project
from miner.lexicon.orientation import Sides, is_reversed
from miner.pipeline.evaluation import evaluate
from miner.pipeline.run import Mining
from miner.pipeline.selection import select
from miner.pipeline.sides import PreparedSide
from miner.pipeline.state import content_digest
from miner.scoring.default.model import SHIPPED
from miner.text.corpus import UNDATED
from miner.text.normalise import stem

# Below this share of the smaller side, chance matches are a large part of what is found.
_LITTLE_PARALLEL_TEXT = 0.005
_POOR_COVERAGE = 0.5
# Tokens behind the lexicon: about 75 sentences. With fewer, it adds little to like spellings.
_ENOUGH_TO_LEARN = 1500


def summary(mining: Mining) -> Iterator[str]:
    for label, side in ("Source", mining.source), ("Target", mining.target):
        read = (
            f"{label} {side.loaded.name} ({side.corpus.language}): {_counted(len(side.corpus), 'sentence')}"
        )
        yield read + listed("dropped", dropped(side)) + listed("skipped", side.loaded.skipped)
    finder, found = mining.finder, mining.selected.scores
    searches = f"Searched for {_counted(finder.searches, 'sentence')}: {_counted(finder.hits, 'candidate')}"
    if finder.resumed:
        searches += f"; the searches for {finder.resumed:,} more were already done"
    yield searches + listed("dropped", Counter({"untranslated copies": finder.copies.distinct().size}))
    # A stored result is written as it is, without weighing its context again.
    if not mining.standing.stored and (owed := owed_to_context(mining)):
        yield f"Context: {'; '.join(f'{name}: {count:,}' for name, count in owed.items())}"
    noun = "document pair" if mining.settings.unit == "document" else "pair"
    result = f"Found {_counted(len(found), noun)} at threshold {mining.threshold:.3g}"
    if mining.state.previous:
        result += f", {mining.additions.groups.size:,} of them new"
    if (precision := estimated_precision(mining)) is not None:
        result += f"; expected precision {100 * precision:.1f}%"
    yield result
    yield from remarks(mining)
    yield f"Signature: {signature(mining)}"


def dropped(side: PreparedSide) -> Counter[str]:
    return side.screened.dropped + Counter({"repeats": int(side.repeats.sum())})


def owed_to_context(mining: Mining) -> dict[str, int]:
    standing, groups = mining.standing, mining.selected.groups
    if not standing.in_context or mining.settings.unit == "document":
        return {}
    documents = select(standing.documents, 0.5, "greedy").pairs.size
    matched = {"documents matched": documents} if standing.documents.pairs.size else {}
    return matched | {
        "pairs that fall short alone": int((standing.scores_alone(groups) < mining.threshold).sum()),
        "pairs with joined sentences": int(groups.is_joined.sum()),
    }


def estimated_precision(mining: Mining) -> float | None:
    scores = mining.selected.scores
    return float(scores.mean()) if mining.standing.scorer.calibrated and len(scores) else None


def signature(mining: Mining) -> str:
    """All that decides the result besides the corpora. Files go by content, and defaults are left out."""
    settings, lexicon = mining.settings, mining.task.lexicon
    always = {
        "miner": version("miner"),
        "langs": "-".join(mining.languages),
        "scorer": settings.scorer,
        "search": settings.search,
        "select": settings.select,
        "threshold": f"{mining.threshold:.4g}",
        "lexicon": lexicon.fingerprint()[:8] if lexicon else "none",
    }
    others = settings.model_dump(
        exclude={"src_lang", "tgt_lang", "seed", "workers", *always}, exclude_defaults=True
    )
    if settings.scorer == "default":
        others = {"model": others.pop("model", SHIPPED), **others}
    return "|".join(
        f"{name}:{content_digest(value)[:8] if isinstance(value, Path) else value}"
        for name, value in (always | others).items()
    )


def remarks(mining: Mining) -> Iterator[str]:
    sides = mining.source, mining.target
    source, target = mining.languages
    if source == target != UNKNOWN:
        yield f"Warning: both sides seem to be in {source}, and then any pair is a chance match."
    elif is_reversed(
        Sides.of_corpora(mining.task.source, mining.task.target), Sides.of_languages(source, target)
    ):
        yield f"Warning: the source looks like {target}, or the target like {source}. Check the languages."
    undated = sum(int((side.corpus.days == UNDATED).sum()) for side in sides)
    if mining.settings.window is not None and undated:
        yield f"{undated:,} sentences have no date; --window lets them pair with any date."
    smaller = min(len(side.rows) for side in sides)
    found = mining.selected.scores
    if not len(found):
        yield f"No pairs: {_reason_for_none(mining)}"
    if mining.standing.scorer.calibrated and smaller:
        yield from _failed_start(mining, smaller)
        verdict = mining.standing.verdict
        likely = np.append(verdict.singles.scores, verdict.joins.scores)
        if (likely >= 0.5).sum() < _LITTLE_PARALLEL_TEXT * smaller:
            yield "The corpora seem to hold little parallel text; read a sample before trusting any pair."


def _failed_start(mining: Mining, smaller: int) -> Iterator[str]:
    known, found = mining.standing.scorer.lexicon.target_counts.sum(), mining.selected.groups.size
    wanted_feedback = mining.settings.rounds != 0 and mining.settings.unit != "document"
    if wanted_feedback and known < _ENOUGH_TO_LEARN and 2 * found < smaller:
        sure = mining.rounds.history[-1] if mining.rounds.history else found
        yield (
            f"Feedback did not catch: with {_counted(sure, 'sure pair')} it learnt few words, so "
            "translations that share no names or numbers are missed. Give a --seed of 100 lines or more, "
            "a --lexicon of common words, or more text."
        )


def gold_summary(mining: Mining, gold: Sequence[tuple[str, str]]) -> Iterator[str]:
    standing, total = mining.standing, len(set(gold))
    if mining.settings.unit == "document":
        yield f"Gold: {total:,} document pairs"
        sources, targets = set(mining.source.corpus.document_ids), set(mining.target.corpus.document_ids)
        if absent := sum(source not in sources or target not in targets for source, target in set(gold)):
            yield f"  {absent:,} of them are not ids of documents in the corpora, with the source first"
    else:
        found = [
            mining.finder.seen,
            standing.candidates,
            standing.verdict.placed,
            standing.verdict.joins.groups.firsts(),
        ]
        among = np.isin(
            standing.originals(mining.finder.watched).codes(), standing.originals(Pairs.join(found)).codes()
        ).sum()
        yield f"Gold: {total:,} pairs, {100 * among / max(total, 1):.1f}% among the candidates"
        if absent := total - mining.finder.watched.size:
            yield f"  {absent:,} of them are not in the corpora, or do not have the source first"
    evaluation = evaluate(list(mining.pairs(mining.selected)), gold)
    yield f"  {evaluation.describe()}"
    yield f"  {evaluate(list(mining.pairs(mining.all_partners)), gold).describe_best()}"


def _reason_for_none(mining: Mining) -> str:
    for label, side in ("source", mining.source), ("target", mining.target):
        if not len(side.corpus):
            return f"the {label} holds no sentence."
        if not len(side.rows):
            return f"every {label} sentence was dropped; --keep-junk keeps them."
    if mining.finder.copies.distinct().size > len(mining.source.rows) / 2:
        return "the two sides are copies of each other. Check that they are in different languages."
    lexicon, scores = mining.task.lexicon, mining.all_partners.scores
    stems = mining.source.corpus.terms(stem), mining.target.corpus.terms(stem)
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


def listed(verb: str, counts: Counter[str]) -> str:
    parts = [f"{reason}: {count:,}" for reason, count in counts.items() if count]
    return f"; {verb} {sum(counts.values()):,} ({', '.join(parts)})" if parts else ""


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
