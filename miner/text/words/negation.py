"""The words that negate. One listed language is enough for a pair, since the lexicon finds the other's."""

from miner.text.language_codes import primary

# English "t" is the end of "don't", and French "n" the start of "n'est".
_NEGATIONS = {
    "ar": "لا لم لن ليس",
    "de": "kein keine keinem keinen keiner nicht nichts nie niemals niemand ohne weder",
    "en": "cannot neither never no nobody none nor not nothing t without",
    "es": "jamás nada nadie ni ninguna ningún no nunca sin",
    "fr": "aucun aucune jamais n ne ni pas rien sans",
    "hi": "नहीं",
    "id": "belum bukan tak tidak",
    "it": "mai nessun nessuno niente non senza",
    "nl": "geen niemand niet niets nooit zonder",
    "pl": "bez nic nie nigdy",
    "pt": "nada nem nenhum ninguém nunca não sem",
    "ru": "без не нельзя нет ни никогда никто ничего",
    "zh": "不 不会 不是 不能 从未 并不 并非 无 无法 未 没 没有",
}


def negations(language: str) -> list[str]:
    return _NEGATIONS.get(primary(language), "").split()
