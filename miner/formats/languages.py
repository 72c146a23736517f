"""Language codes, as file names, headers and records spell them, and a guess from the text."""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

UNKNOWN = "und"

Languages = tuple[str | None, str | None]

# A code, then its three-letter codes and names.
_SPELLINGS = """
af afr afrikaans, am amh amharic, an arg aragonese, ar ara arb arabic, as asm assamese, ast asturian,
az aze azerbaijani, ba bak bashkir, be bel belarusian, bg bul bulgarian, bm bam bambara, bn ben bengali,
bo bod tibetan, br bre breton, bs bos bosnian, ca cat catalan, ceb cebuano, ckb sorani, cs ces cze czech,
cv chv chuvash, cy cym welsh, da dan danish, de deu ger german deutsch, dsb, dv div dhivehi, dz dzo dzongkha,
el ell gre greek, en eng english englisch anglais inglés, eo epo esperanto, es spa spanish español,
et est estonian, eu eus basque, fa fas pes persian, ff ful fula, fi fin finnish, fo fao faroese,
fr fra fre french français französisch, fy fry frisian, ga gle irish, gd gla gaelic, gl glg galician,
gn grn guarani, gu guj gujarati, ha hau hausa, he heb hebrew, hi hin hindi, hr hrv croatian, hsb,
ht hat haitian, hu hun hungarian, hy hye armenian, id ind indonesian, ig ibo igbo, is isl icelandic,
it ita italian italiano, iu iku inuktitut, ja jpn japanese, jv jav javanese, ka kat georgian, kab kabyle,
kk kaz kazakh, km khm khmer, kn kan kannada, ko kor korean, ku kur kurdish, ky kir kyrgyz, la lat latin,
lb ltz luxembourgish, lg lug ganda, ln lin lingala, lo lao, lt lit lithuanian, lv lav latvian,
mg mlg malagasy, mi mri maori, mk mkd macedonian, ml mal malayalam, mn mon mongolian, mr mar marathi,
ms msa malay, mt mlt maltese, my mya burmese, nb nob, ne nep nepali, nl nld dut dutch nederlands, nn nno,
no nor norwegian, nso, ny nya chichewa, oc oci occitan, om orm oromo, or ori odia, pa pan punjabi,
pl pol polish polski, ps pus pashto, pt por portuguese português, qu que quechua, rm roh romansh,
ro ron rum romanian, ru rus russian русский, rw kin kinyarwanda, sa san sanskrit, sd snd sindhi, se sme,
si sin sinhala, sk slk slovak, sl slv slovenian, sn sna shona, so som somali, sq sqi albanian,
sr srp serbian, st sot sotho, su sundanese, sv swe swedish, sw swa swh swahili, ta tam tamil, te tel telugu,
tg tgk tajik, th tha thai, ti tir tigrinya, tk tuk turkmen, tl tgl tagalog, tn tsn tswana, tr tur turkish,
tt tat tatar, ug uig uyghur, uk ukr ukrainian, ur urd urdu, uz uzb uzbek, vi vie vietnamese, wo wol wolof,
xh xho xhosa, yi yid yiddish, yo yor yoruba, yue cantonese, zh zho chi cmn chinese 中文, zu zul zulu
"""
_CODES = {name: entry.split()[0] for entry in _SPELLINGS.split(",") for name in entry.split()}
# In a name such as "my_corpus" or "bbc-uk", these are more likely words than languages.
_ALSO_WORDS = re.compile("a[mns]|be|ca|i[dst]|ml|m[sty]|no|or|so|st|uk")
_TAG = re.compile(r"([^\W\d_]+)(?:[-_](?:[A-Z]{2}|[A-Za-z]{4}|\d{3}))*")
# The detector's labels for varieties that users and crawls file under one code.
_VARIETIES = {"wuu": "zh", "yue": "zh", "ary": "ar", "arz": "ar", "nb": "no", "hbo": "he", "zxx": UNKNOWN}
_SAMPLE = 20_000


def primary(tag: str) -> str:
    """The bare code: "de" for "de-AT", "deu_Latn" and "German"."""
    first = re.split("[-_]", tag.strip().lower())[0]
    return _CODES.get(first, first)


def code_in(name: str) -> str | None:
    """The language that a column name such as "de", "en-GB" or "German" stands for."""
    match = re.fullmatch(r"([^\W\d_]+)(?:[-_][a-z]{2}|[-_][a-z]{4})?", name.strip().lower())
    return _CODES.get(match[1]) if match else None


def from_file_name(path: Path) -> str | None:
    """The language of "news.de.txt", "corpus.de-en.de", "news_de.txt" or "deu_news.txt"."""
    for part in reversed(path.name.split(".")):
        tag = _TAG.fullmatch(part)
        if tag and part == tag[1] and _is_code(part.lower()):
            return _CODES[part.lower()]
    words = re.split(r"[\W_]+", re.sub(r"(?<=\b[a-z]{2})[-_][A-Z]{2}\b", "", path.name).lower())
    codes = {_CODES[word] for word in words if _is_code(word) and not _ALSO_WORDS.fullmatch(word)}
    return codes.pop() if len(codes) == 1 else None


def _is_code(word: str) -> bool:
    # Most three-letter codes are also words or months: "fin", "mar", "cat".
    return word in _CODES and (_CODES[word] == word or word in ("deu", "eng", "fra", "rus", "spa", "zho"))


def pair_from_file_name(path: Path) -> Languages:
    """The languages of "europarl.de-en.tsv"."""
    for source, target in re.findall(r"(?<![a-z])(?=([a-z]{2,3})[-_2]([a-z]{2,3})(?![a-z]))", path.name)[
        ::-1
    ]:
        if _is_code(source) and _is_code(target):
            return _CODES[source], _CODES[target]
    return None, None


def is_reversed(own: Languages, wanted: Languages) -> bool:
    """Whether more of the wanted languages are found crosswise than straight."""

    def agreeing(found: Languages) -> int:
        return sum(bool(a and b and primary(a) == primary(b)) for a, b in zip(found, wanted, strict=True))

    return agreeing((own[1], own[0])) > agreeing(own)


@cache
def _detector() -> Any:
    from py3langid.langid import MODEL_FILE, LanguageIdentifier

    return LanguageIdentifier.from_model_file(MODEL_FILE, norm_probs=True)


def guess(texts: Iterable[str]) -> str:
    """The likeliest language that the detector knows; for any other, usually a relative."""
    sample = " ".join(text[: _SAMPLE // 10] for text in texts)[:_SAMPLE]
    if not any(map(str.isalpha, sample)):
        return UNKNOWN
    label: str = _detector().classify(sample)[0]
    return _VARIETIES.get(label, label)


def is_detectable(language: str) -> bool:
    return _VARIETIES.get(primary(language), primary(language)) in _detector().nb_classes


def is_same(first: str, second: str) -> bool:
    return len({_VARIETIES.get(code, code) for code in (primary(first), primary(second))}) == 1
