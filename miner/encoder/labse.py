"""The encoder that miner recommends: LaBSE (Feng et al. 2022)."""

from collections.abc import Iterator

from miner.text.language_codes import primary

NAME, HUB_NAME = "labse", "sentence-transformers/LaBSE"
MENTION = f"LaBSE knows both languages, so --encoder {NAME} may do better. It downloads 1.9 GB."
_CODES = """
af am ar as az be bg bn bo bs ca ceb co cs cy da de el en eo es et eu fa fi fr fy ga gd gl gu ha haw he hi hmn
hr ht hu hy id ig is it ja jv ka kk km kn ko ku ky la lb lo lt lv mg mi mk ml mn mr ms mt my nb ne nl no ny or
pa pl pt ro ru rw si sk sl sm sn so sq sr st su sv sw ta te tg th tk tl tr tt ug uk ur uz vi wo xh yi yo zh zu
"""


def mention(languages: tuple[str, str]) -> Iterator[str]:
    """For a run that was given no seed, lexicon or encoder."""
    source, target = map(primary, languages)
    if source != target and {source, target} <= set(_CODES.split()):
        yield MENTION
