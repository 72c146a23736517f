"""Likely sentence ends in Thai, Lao and Tibetan, where the same space or stroke also ends a clause."""

from bisect import bisect
from collections.abc import Iterator

import regex


def _any_of(words: str) -> str:
    return "|".join(words.split())


_THAI_OR_LAO = r"[[\p{Thai}\p{Lao}]--\d]"
_SPACE = regex.compile(
    rf"(?<={_THAI_OR_LAO}[\"”’)]?)\s+(?=[^\s(ๆໆ])|(?<=[\d\p{{Latin}}\"”).%])\s+(?={_THAI_OR_LAO})", regex.V1
)
_PLAIN_LETTER = regex.compile(r"[[\p{Thai}\p{Lao}]--[\dๆໆฯຯ]]", regex.V1)
# Conjunctions, prepositions and auxiliaries, which carry a sentence on.
_CARRIES_ON = regex.compile(
    _any_of(
        "และ หรือ ซึ่ง ที่(?!นี่|นั่น|จริง|ผ่านมา) ของ เพื่อ(?!น) โดย(?!ทั่วไป|ปกติ|พื้นฐาน) ว่า กับ แก่ คือ ได้ เช่น "
        "จึง ก็ จะ เป็น ให้ แล้ว(?!ก็) รวมถึง รวมทั้ง ตลอดจน พร้อม ทำให้ เพราะ(?!ฉะนั้น) จน ถึง(?!แม้) อยู่ ไป "
        "กว่า ยัง ต้อง ถูก กล่าว นั้น นี้ อัน(?!ที่จริง|ตราย) อาจ สามารถ เท่านั้น ด้วย(?!เหตุ) แทน กำลัง มัก "
        "ແລະ ຫຼື ຫລື ເຊິ່ງ ຊຶ່ງ ທີ່ ຂອງ ເພື່ອ ໂດຍ ວ່າ ກັບ ຄື ໄດ້ ເຊັ່ນ ຈຶ່ງ ກໍ ຈະ ເປັນ ໃຫ້ ແມ່ນ ເພາະ"
    )
)
_LEFT_OPEN = regex.compile(
    "(?:{})$".format(
        _any_of(
            "(?<!ก)ว่า คือ ได้แก่ เช่น และ หรือ ของ กับ โดย ซึ่ง แต่ จาก ใน ชื่อ นาย นาง อย่างไรก็ตาม อย่างไรก็ดี "
            "นอกจากนี้ ดังนั้น ทั้งนี้ ວ່າ ຄື ໄດ້ແກ່ ເຊັ່ນ ແລະ ຫຼື ຂອງ ກັບ ໂດຍ ແຕ່ ຈາກ ໃນ ທ່ານ"
        )
    )
)
# Subjects and sentence adverbs.
_OPENS = regex.compile(
    _any_of(
        "เขา เธอ พวกเขา เรา พวกเรา ผม ฉัน ดิฉัน คุณ มัน นี่ นาย นาง อย่างไรก็ นอกจากนี้ ดังนั้น ทั้งนี้ ขณะเดียวกัน "
        "ต่อมา หาก ถ้า แม้ ถึงแม้ เมื่อ การ ผู้ นัก ในปี ปัจจุบัน ตัวอย่างเช่น หลังจากนั้น โดยทั่วไป สิ่ง "
        "ລາວ ເຂົາ ພວກ ຂ້ອຍ ເຈົ້າ ມັນ ທ່ານ ນອກຈາກ ດັ່ງນັ້ນ ເຖິງຢ່າງໃດ ຖ້າ ເມື່ອ ການ ຜູ້"
    )
)
_CLOSES = regex.compile("(?:{})$".format(_any_of("ครับ ค่ะ คะ แล้ว ด้วย ได้ เท่านั้น เลย ขึ้น กัน ไป ไว้ ແລ້ວ ດ້ວຍ ໄດ້")))
# Tibetan leaves the stroke out after ཀ and ག.
_STROKE = regex.compile(r"[།༎༏༐༑༔](?:\s*[།༎])*[\"”’)༽]*\s*|(?<=[ཀག][\u0f72-\u0f7d]?)\s+(?![\s།])")
_LAST_SYLLABLE = regex.compile(r"([\u0f40-\u0fbc]+)[་༌]?$")
_TIBETAN_FINAL = regex.compile(
    _any_of("རེད ཡིན ཡོད འདུག མེད མིན སོང བྱུང ཡོང དགོས ཐུབ ཆོག སྲིད ཤོག རོགས བྱས བྱེད གནང ཟེར བཤད འགྱུར [གངདནབམརལསཏ]ོ .*འོ")
)
_TIBETAN_CONNECTIVE = regex.compile(
    _any_of(
        "དང ནས ལས ཏེ སྟེ དེ ཅིང ཞིང ཤིང ཀྱང ཡང ན ནི ལ དུ ཏུ སུ རུ ཀྱི གྱི གི ཡི ཀྱིས གྱིས གིས ཡིས པས བས པར བར པ བ "
        "རྗེས སྐབས དུས ཚེ ཕྱིར ཆེད མོད ནའང སྔོན ལྟར བཞིན .*འི .*འམ .*འང"
    )
)
# Characters. The less a pause looks like a sentence's end, the more text it must have on both sides.
_SURE, _LIKELY, _POSSIBLE = 12, 25, 45


def likely_ends(text: str) -> list[int]:
    """Where to cut. Too many pieces are better than too few, since mining can join them."""
    cuts = [0, len(text)]
    for shortest, position in sorted([*_spaces(text), *_strokes(text)]):
        place = bisect(cuts, position, hi=len(cuts) - 1)
        if min(position - cuts[place - 1], cuts[place] - position) >= shortest:
            cuts.insert(place, position)
    return cuts[1:-1]


def _spaces(text: str) -> Iterator[tuple[int, int]]:
    for space in _SPACE.finditer(text):
        start, end = space.span()
        before = text[max(start - 15, 0) : start]
        if _CARRIES_ON.match(text, end) or _LEFT_OPEN.search(before):
            continue
        # Numbers, Latin words and ๆ have spaces round them anywhere in a sentence.
        is_plain = _PLAIN_LETTER.match(before.rstrip('"”’)')[-1:]) and _PLAIN_LETTER.match(text, end)
        opens, closes = _OPENS.match(text, end), _CLOSES.search(before)
        if is_plain and opens and closes:
            yield _SURE, end
        elif is_plain and (opens or closes):
            yield _LIKELY, end
        elif is_plain:
            yield _LIKELY + 5, end
        elif opens or closes or before.endswith(("ๆ", "ໆ")):
            yield _POSSIBLE, end


def _strokes(text: str) -> Iterator[tuple[int, int]]:
    for stroke in _STROKE.finditer(text):
        last = _LAST_SYLLABLE.search(text[max(stroke.start() - 12, 0) : stroke.start()])
        syllable = last[1] if last else ""
        if _TIBETAN_FINAL.fullmatch(syllable) or stroke[0].count("།") > 1 or "༎" in stroke[0]:
            yield _SURE, stroke.end()
        elif not _TIBETAN_CONNECTIVE.fullmatch(syllable):
            yield _POSSIBLE, stroke.end()
