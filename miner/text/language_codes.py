"""The many spellings of a language's code."""

import re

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
CODES = {name: entry.split()[0] for entry in _SPELLINGS.split(",") for name in entry.split()}


def primary(tag: str) -> str:
    """The bare code: "de" for "de-AT", "deu_Latn" and "German"."""
    first = re.split("[-_]", tag.strip().lower())[0]
    return CODES.get(first, first)
