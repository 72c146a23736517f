"""Whether a full stop ends a sentence, or only an abbreviation, an initial or an ordinal."""

from functools import lru_cache

import regex

from miner.text.sentences.abbreviations import NO_ABBREVIATIONS, Abbreviations, listed_abbreviations
from miner.text.words.function_words import listed_function_words
from miner.text.words.normalise import key_of


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# These write "3." for "third".
_ORDINAL_LANGUAGES = _words("bs cs da de dsb et eu fi fo hr hsb hu is lb lv nb nn no pl sk sl sr tr")
# These stand before a name or an example, and so end no sentence.
_LEADING = _words(
    "mr mrs ms messrs dr prof rev ven hon fr st mt gen maj lt col brig capt cpl sgt cmdr cdr adm gov sen rep "
    "pres supt insp mme mlle sra dra mnu nkk dkt pvt fmr doç yrd hz "
    "e.g i.e vs v cf viz z.b d.h bzw vgl sog ca bspw"
)
_BEFORE_NUMBERS = _words(
    "no nos nr rs vol fig art p pp ch sec approx jan feb mar apr jun jul aug sep sept oct nov dec රු ரூ रु रू"
)
# sentencex lists these as abbreviations, but they are more often words.
_WHOLE_WORDS = _words(
    "may march april june july no man men sat sun wed mass miss wash ill ore art arts fig ok me id is in or "
    "up us pop ave park bay eat act add apt arc ark cap con dam den ed fed mat met pen ring sea sum tab tech"
)
_GERMAN_MONTHS = _words(
    "Januar Jänner Februar März April Mai Juni Juli August September Oktober November Dezember"
)
_ORDINAL = regex.compile(r"(?:\d{1,3}\.?[-–/])?\d{1,3}|\d\d?\.\d\d?|[IVX]{1,5}")
# "Figure 4.6." or "Chapter 6." opens its caption, and "3.1.4." its heading.
_LABEL = regex.compile(
    r"\s*[\p{Lu}\p{Lo}][\p{L}\p{M}]*\s(?:\d{1,2}|(?:[\p{L}\p{M}]+\s)?(?:\d{1,2}|[A-Z])(?:\.\d{1,2})+)"
    r"|\s*(?:\d{1,2}|[A-Z])(?:\.\d{1,2})+"
)
_INITIALS = regex.compile(r"(?:.*-(?=.\.))?(?:\p{LC}{1,2}\.)+\p{LC}{1,2}|(?:.*\.-?)?\p{LC}|.*\p{Ll}{3}\p{Lu}")
# Indic scripts spell out Latin initials and shorten titles: "em. ke." for "M. K.".
_SPELT_INITIALS = _words(
    "एम एन एस एल एच एफ आर एक्स आई डब्ल्यू डॉ प्रो श्री "
    "એમ એન એસ એલ એચ એફ આર આઈ ડૉ ડો "
    "এম এন এস এল এইচ এফ "
    "எம் என் எஸ் எல் எச் எப் எஃப் ஆர் எக்ஸ் ஆர்டி டபிள்யூ டபிள்யு திரு திருமதி செல்வி வண இரா யாழ் இல "
    "එම් එන් එස් එල් එච් එෆ් ආර් අයි එක්ස් ඩබ්ලිව් ඩබ්ලියු වයි "
    "ఎం ఎన్ ఎస్ ఎల్ హెచ్ ఎఫ్ ఆర్"
)
# Sentences in these languages end in a verb, which can be as short as an initial.
_SHORT_VERBS = _words("છે દો લો લે દે दी दो दें ली लें थीं हो हों হয় না है हैं था थी थे ය යි වේ වී දී ඕ")
_CASELESS_INITIAL = regex.compile(
    r"[[\u0900-\u0dff]&&\p{L}]\p{M}*|[\p{Arabic}\p{Hebrew}\p{Ethiopic}]", regex.V1
)
_OPENING = regex.compile(r"^[^\p{L}\p{N}]+")
_NEXT_WORD = regex.compile(r"[^\p{L}\p{N}]*([\p{L}\p{M}\p{N}]*)(\.?)")
_THAI_OR_LAO_ABBREVIATION = regex.compile(r"\p{Thai}{1,5}|[ກ-ຮ]{1,3}")
# French and Italian join an article to the next word: "l'art. 5".
_ELISION = regex.compile(r"^(?:[dlDL]|[a-zA-Z]{1,3}ll)['’](?=\p{L}{2})")
# "12", "§ 12", or with the letter that French codes put first: "R. 412-7".
_REFERENCE = regex.compile(r"[^\p{L}\p{N}]*+(?:[LRD]\.? ?)?\d")
# Spanish doubles the initials of a plural: "EE. UU.".
_DOUBLED_INITIALS = regex.compile(r"(\p{Lu})\1\. (\p{Lu})\2\.")
_LONGEST_ABBREVIATION = 5


def ends_sentence(
    before: str,
    after: str,
    language: str,
    is_cased: bool,
    opens_paragraph: bool = False,
    learnt: Abbreviations = NO_ABBREVIATIONS,
) -> bool:
    """Judge a stop by the text on both sides. `is_cased`: sentences here open with capitals."""
    words = before.split()
    word = _ELISION.sub("", _OPENING.sub("", words[-1]))
    following, its_stop = next(_NEXT_WORD.finditer(after)).groups()
    lower, listed = word.lower(), listed_abbreviations(language)
    # In capitals, the same letters are an acronym.
    entry = "" if len(word) > 1 and word.isupper() else lower
    is_known = entry in listed.other or entry in learnt
    if lower in _LEADING or word == "Miss" or entry in listed.leading:
        return False
    if is_cased and following.islower():
        is_word = len(word) > _LONGEST_ABBREVIATION and word.isalpha()
        return is_word and not is_known and not _is_listed(word, language)
    is_opener = not its_stop and _is_opener(following, language)
    if (lower in _BEFORE_NUMBERS or entry in listed.before_numbers) and _REFERENCE.match(after):
        return False
    if language in ("es", "ca", "gl") and _DOUBLED_INITIALS.match(f"{word}.{after}"):
        return False
    if opens_paragraph and _LABEL.fullmatch(before):
        return False
    if _ORDINAL.fullmatch(word) or word.isdigit():
        is_list_number = len(words) == 1 or (words[-2].endswith(":") and len(word) < 3)
        return not is_list_number and (is_opener or not _is_ordinal(word, following, language))
    last = word.rpartition(".")[2]
    if _THAI_OR_LAO_ABBREVIATION.fullmatch(last):
        return False
    if last in _SPELT_INITIALS or _CASELESS_INITIAL.fullmatch(last):
        return word in _SHORT_VERBS
    if is_known or _INITIALS.fullmatch(word) or _is_listed(word, language):
        return is_opener
    return True


def _is_opener(word: str, language: str) -> bool:
    """A function word has a capital only at the start of a sentence."""
    return len(word) > 1 and word.istitle() and key_of(word) in listed_function_words(language)


def _is_ordinal(number: str, following: str, language: str) -> bool:
    if language not in _ORDINAL_LANGUAGES:
        return number in ("I", "V", "X")
    if following.islower():
        return len(number) < 3 or language != "de"
    if following in _GERMAN_MONTHS or following.isdigit():
        return len(number) < 3 or language == "hu"
    return bool(_ORDINAL.fullmatch(number))


@lru_cache(maxsize=100_000)
def _is_listed(word: str, language: str) -> bool:
    """sentencex has abbreviations for many languages, and shows them only by declining to split."""
    import sentencex

    is_acronym = len(word) > 1 and word.isupper()
    if not 0 < len(word) < 12 or is_acronym or word.lower() in _WHOLE_WORDS:
        return False
    return len(sentencex.segment(language, f"Xxx xxx {word}. Xxx xxx")) == 1
