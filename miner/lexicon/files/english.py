"""English inflections, for dictionaries that list only base forms."""

import re
from functools import cache

from miner.text.words.normalise import stem

_IRREGULAR_VERBS = """
be is are was were been, have has had, do does did done, go goes went gone, say said, make made,
take took taken, come came, see saw seen, know knew known, get got, give gave given, find found,
think thought, tell told, become became, leave left, feel felt, bring brought, begin began begun,
keep kept, hold held, write wrote written, stand stood, hear heard, mean meant, meet met, run ran,
pay paid, sit sat, speak spoke spoken, lead led, grow grew grown, lose lost, fall fell fallen, send sent,
build built, draw drew drawn, break broke broken, spend spent, rise rose risen, drive drove driven,
buy bought, wear wore worn, choose chose chosen, seek sought, throw threw thrown, catch caught, win won,
fight fought, teach taught, eat ate eaten, sell sold, fly flew flown, sing sang sung, drink drank,
sleep slept, shoot shot, forget forgot, steal stole stolen, flee fled, die dying
"""
_IRREGULAR_OTHERS = """
man men, woman women, foot feet, tooth teeth, life lives, wife wives, good better best, bad worse worst
"""
_VERBS, _OTHERS = (
    {base: forms for base, *forms in map(str.split, table.split(","))}
    for table in (_IRREGULAR_VERBS, _IRREGULAR_OTHERS)
)


@cache
def inflections(base: str, is_verb: bool) -> list[str]:
    """The forms of `base` that its stem does not already cover. Some are no words, which does no harm."""
    forms = (_VERBS if is_verb else _OTHERS).get(base, [])
    if len(base) > 2 and base.isalpha() and (is_verb or not forms):
        soft = re.sub(r"(?<=[^aeiou])y$", "ie", base)
        regular = [soft + ("es" if base.endswith(("s", "x", "ch", "sh")) else "s")]
        if is_verb:
            doubled = base[-1] if re.fullmatch(r"[^aeiou]*[aeiou][^aeiouwxy]", base) else ""
            regular.append(re.sub(r"(?<=[^e])e$", "", base) + doubled + "ing")
            regular += [] if forms else [soft.removesuffix("e") + doubled + "ed"]
        forms = [*forms, *regular]
    return [form for form in forms if stem(form) != stem(base)]
