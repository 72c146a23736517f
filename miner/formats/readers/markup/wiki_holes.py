"""Decides whether a template that could not be filled was part of a sentence, which is then left out."""

from collections.abc import Iterator
from itertools import pairwise

import regex

from miner.text.sentences.sentence_ends import STOP, ends_with_stop, sentence_ends

# Noncharacters that keep the place of what is not understood, and of a pronunciation.
HOLE, PRONUNCIATION = "\ufdd0", "\ufdd1"
_GAPS = HOLE + PRONUNCIATION
_GAP = f"[{_GAPS}]"

_ONLY_GAPS = regex.compile(rf":*+ *+{_GAP}[ {_GAPS}]*+[.,;]?")
# Empty lines around an indented formula do not end its sentence.
_SPACED_FORMULA = regex.compile(
    rf"(?<!\n)\n++(?P<formula>:++ *+{HOLE}[.,;]?(?:\n(?=\n++\p{{Ll}}))?)(?:(?<=\n)\n++)?"
)
# A box may touch an article's bold title, and the title's pronunciation may lack brackets.
_BEFORE_TITLE = regex.compile(rf"\n[ {_GAPS}]++(?=''')")
_AFTER_TITLE = regex.compile(rf"''' ?{PRONUNCIATION}")
_BRACKETS = regex.compile(r"(?<=[(（])[^()（）]++(?=[)）])")
_SQUARE_BRACKETS = regex.compile(rf" ?\[{_GAP}\]")
_PART = regex.compile(r"[^,;，；]++[,;，；]?")
# Up to the last pronunciation, with its label: "German:", "pronounced".
_PRONOUNCED = regex.compile(rf"^\D*{PRONUNCIATION}|{PRONUNCIATION}")
_AFTER_STOP = regex.compile(rf"(?<={STOP}[\"'’”»)]?)(?:{_GAP}++(?= [^\p{{Ll}}])|[ {_GAPS}]++$)", regex.V1)
_BEFORE_SENTENCE = regex.compile(rf"^\s*+{_GAP}[ {_GAPS}]*+(?=\p{{Lu}}|$)")
_RUN = regex.compile(f"{_GAP}+")
# The splitter is shown a word in place of each hole, and the user a mark of the same length.
_STAND_IN, _SHOWN = "Xxx", "[…]"


def has_hole(text: str) -> bool:
    return HOLE in text or PRONUNCIATION in text


def without_blocks(text: str) -> str:
    """A hole alone on its line is a box or a notice, unless a sentence runs through it."""
    text = _AFTER_TITLE.sub("'''", _BEFORE_TITLE.sub("\n", f"\n{text}"))
    text = _SPACED_FORMULA.sub(r"\n\g<formula>", text)
    lines = [line.strip() for line in text.split("\n")]
    return "\n".join(
        _in_place_of_block(before, line, after) if has_hole(line) and _ONLY_GAPS.fullmatch(line) else line
        for before, line, after in zip(["", *lines], lines, [*lines[1:], ""], strict=False)
    )


def _in_place_of_block(before: str, line: str, after: str) -> str:
    """A formula in a sentence is indented, or has the sentence's punctuation or its rest after it."""
    before = before.rstrip(f" {_GAPS}")
    if not before or ends_with_stop(before):
        return ""
    if after[:1].islower():
        return HOLE
    return f"{HOLE}\n" if line.strip(f" {_GAPS}") else ""


def without_asides(paragraph: str) -> str:
    """Drop the holes that stand alone in brackets, or after a stop."""
    paragraph = _SQUARE_BRACKETS.sub("", paragraph)
    paragraph = _BRACKETS.sub(lambda inside: _PART.sub(_part_in_brackets, inside[0]), paragraph)
    return _AFTER_STOP.sub("", paragraph)


def _part_in_brackets(part: regex.Match[str]) -> str:
    if not has_hole(part[0]):
        return part[0]
    rest = _PRONOUNCED.sub("", part[0])
    return rest if rest.strip(f" ,;，；{HOLE}") else ""


def whole_sentences(paragraph: str, language: str) -> tuple[str, list[str]]:
    """The paragraph without the sentences that have a hole, and those sentences."""
    kept, left_out = "", []
    for sentence in _sentences(paragraph, language):
        if has_hole(sentence):
            left_out.append(_RUN.sub(_SHOWN, sentence.strip()))
        else:
            kept += sentence
    return " ".join(filter(None, kept.split(" "))), left_out


def _sentences(paragraph: str, language: str) -> Iterator[str]:
    """A sentence that opens with a capital lacks nothing before it."""
    paragraph = _RUN.sub(HOLE * len(_STAND_IN), paragraph)
    ends = sentence_ends(paragraph.replace(HOLE * len(_STAND_IN), _STAND_IN), language)
    return (_BEFORE_SENTENCE.sub(" ", paragraph[start:end]) for start, end in pairwise([0, *ends]))
