"""Two mining tasks out of parallel text in its original order: shuffled lines, and articles."""

import gzip
import json
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from random import Random
from typing import NamedTuple

from benchmarks.harness import DATA, read_rows, write_rows
from benchmarks.tasks.mining import MiningTask

UNRELATED_LINES, UNRELATED_ARTICLES = 5000, 300
SHORTEST_GOLD = 5
FINAL_MARKS = tuple(".!?\"”'’)")


class Line(NamedTuple):
    other: str
    english: str
    article: str = ""


class Dealt(NamedTuple):
    other: list[Line]
    english: list[Line]
    gold: list[Line]


def language_tasks(bitext: Path, folder: Path) -> tuple[MiningTask, MiningTask]:
    language = bitext.name.partition("-")[0]
    lines = list({row[1]: Line(*row) for row in read_rows(bitext)}.values())
    return _lines(lines, language, folder / "lines"), _articles(lines, language, folder / "articles")


def has_unrelated_news() -> bool:
    """Without it the tasks are easier, since all their English is of the parallel text."""
    return (DATA / "mining" / "news-de-en").is_dir() and (DATA / "dated-de-en").is_dir()


def _deal(lines: list[Line], share: float, random: Random) -> Dealt:
    """That share of the lines goes to both sides, and each of the others to one."""
    dealt = Dealt([], [], [])
    for line in lines:
        is_gold = random.random() < share and len(line.english.split()) >= SHORTEST_GOLD
        side = dealt.other if random.random() < 0.5 else dealt.english
        for pile in dealt if is_gold else [side]:
            pile.append(line)
    return dealt


def _lines(lines: list[Line], language: str, folder: Path) -> MiningTask:
    random = Random(1)
    dealt = _deal(lines, 0.3, random)
    piles = [line.other for line in dealt.other], [*(line.english for line in dealt.english), *_news_lines()]
    shuffled = [random.sample(pile, len(pile)) for pile in piles]
    return _written(folder, language, "txt", shuffled, dealt.gold)


def _articles(lines: list[Line], language: str, folder: Path) -> MiningTask:
    random, gold = Random(2), []
    piles = [[], _news_articles()]
    for _, group in groupby(lines, lambda line: line.article):
        article, lot = list(group), random.random()
        if lot < 0.6:
            dealt = _deal(article, 0.6, random)
        else:
            dealt = Dealt(article, [], []) if lot < 0.8 else Dealt([], article, [])
        piles[0].append("".join(_prose(dealt.other, 0, "" if language in ("ja", "zh") else " ")).strip())
        piles[1].append("".join(_prose(dealt.english, 1, " ")).strip())
        gold += dealt.gold
    records = [
        [
            json.dumps({"id": f"{code}-{number}", "text": text}, ensure_ascii=False)
            for number, text in enumerate(filter(None, random.sample(pile, len(pile))), 1)
        ]
        for code, pile in zip((language, "en"), piles, strict=True)
    ]
    return _written(folder, language, "jsonl", records, gold)


def _prose(lines: list[Line], side: int, space: str) -> Iterator[str]:
    for line in lines:
        is_heading = not line.english.endswith(FINAL_MARKS)
        yield line[side] + ("\n" if is_heading else space)


def _written(
    folder: Path, language: str, suffix: str, sides: list[list[str]], gold: list[Line]
) -> MiningTask:
    folder.mkdir(parents=True, exist_ok=True)
    source, target = (
        write_rows(folder / f"{code}.{suffix}", ([line] for line in side))
        for code, side in zip((language, "en"), sides, strict=True)
    )
    return MiningTask(
        f"{language}-en", source, target, write_rows(folder / "gold.tsv", (line[:2] for line in gold))
    )


def _news_lines() -> list[str]:
    if not has_unrelated_news():
        return []
    news = MiningTask.named("news-de-en")
    translated = {target for _, target in read_rows(news.gold)}
    return ["\t".join(row[1:]) for row in read_rows(news.target) if row[0] not in translated][
        :UNRELATED_LINES
    ]


def _news_articles() -> list[str]:
    if not has_unrelated_news():
        return []
    folder = DATA / "dated-de-en"
    translated = {row[1] for row in read_rows(folder / "gold-documents.tsv")}
    with gzip.open(folder / "crawl-1.en.jsonl.gz") as file:
        articles = list(map(json.loads, file))
    return [article["text"] for article in articles if article["id"] not in translated][:UNRELATED_ARTICLES]
