"""Strings of words in scripts whose tokens have changed. The files in `release-0.1` were made from these.

They must never be written again. Release 0.1 made them, for each language, with
    miner lexicon train seed.tsv -o th.lex --src-lang th --tgt-lang en    (th, ja, bo and ar, from `seed`)
    miner index add th th.jsonl                                           (th, ja, ar and en, from `records`)
    miner mine @th @en --lexicon th.lex --new                             (th, ja and ar)
"""

import random
from pathlib import Path

from miner.records import Record

RELEASE = Path(__file__).with_name("release-0.1")

_LANGUAGES = "en", "th", "ja", "bo", "ar"
_ROWS = """
teacher คุณครู 教える དགེ་རྒན مُعَلِّم
school โรงเรียน 学校の སློབ་གྲྭ مَدْرَسَة
market ตลาด 市場に ཁྲོམ་ར سُوق
doctor แพทย์ 医者が སྨན་པ طَبِيب
river แม่น้ำ 川を གཙང་པོ نَهْر
mountain ภูเขา 山へ རི་བོ جَبَل
book หนังสือ 読む དཔེ་ཆ كِتَاب
window หน้าต่าง 窓から སྒེའུ་ཁུང نَافِذَة
government รัฐบาล 政府は གཞུང حُكُومَة
food อาหาร 食べる ཁ་ལག طَعَام
friend เพื่อน 友達と གྲོགས་པོ صَدِيق
house บ้าน 住む ཁང་པ بَيْت
road ถนน 歩く ལམ طَرِيق
flower ดอกไม้ 咲く མེ་ཏོག زَهْرَة
music ดนตรี 歌う རོལ་མོ مُوسِيقَى
police ตำรวจ 警察も ཉེན་རྟོག شُرْطَة
language ภาษา 話す སྐད لُغَة
country ประเทศ 国で རྒྱལ་ཁབ دَوْلَة
family ครอบครัว 家族の ནང་མི عَائِلَة
weather อากาศ 晴れる གནམ་གཤིས طَقْس
elephant ช้าง 象が གླང་ཆེན فِيل
ocean ทะเล 泳ぐ མཚོ بَحْر
money เงิน 払う དངུལ نُقُود
child เด็ก 遊ぶ ཕྲུ་གུ طِفْل
"""
_WORDS = [dict(zip(_LANGUAGES, row.split(), strict=True)) for row in _ROWS.strip().split("\n")]
_SPACE_AND_STOP = {"th": ("", ""), "ja": ("", "。"), "bo": ("་", "།")}


def sentence(language, number):
    space, stop = _SPACE_AND_STOP.get(language, (" ", "."))
    return space.join(word[language] for word in random.Random(number).sample(_WORDS, 7)) + stop


def seed(language):
    return [(sentence(language, number), sentence("en", number)) for number in range(1000, 1150)]


def records(language, numbers=range(30)):
    """A sentence each. Those with the same id translate each other."""
    return [Record(str(number), sentence(language, number), True) for number in numbers]
