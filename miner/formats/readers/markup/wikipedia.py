"""The articles of a MediaWiki XML dump, such as dewiki-latest-pages-articles.xml.bz2."""

from collections.abc import Iterator
from urllib.parse import quote

from miner.formats.readers.entries import Entry, by_paragraph
from miner.formats.readers.markup.wikitext import prose_of
from miner.formats.readers.markup.xml_stream import XmlReader
from miner.formats.sources.source import Source
from miner.processes import Arguments, spread
from miner.text.language_codes import primary

_FIELDS = ("base", "namespace", "title", "ns", "model", "text")
# Links into these place a picture or a category, and are no part of a sentence.
_FILES_AND_CATEGORIES = ("6", "14")
_WITH_HOLE = "sentence with an unknown template or a formula"


class _Dump(XmlReader[Entry]):
    record_name = "the page"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.namespaces: dict[str, str] = {}
        self._language = self._site = self._key = ""
        self._page: dict[str, str] = {}
        self._page_line = 0
        self._pieces: list[str] | None = None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "mediawiki":
            self._language = attributes.get("xml:lang", "")
        elif tag == "page":
            self._page, self._page_line = {}, self.line
        elif tag == "redirect":
            self._page[tag] = ""
        # A revision's further slots, under <content>, have a <text> too.
        elif tag in _FIELDS and "content" not in self.open_tags:
            self._pieces, self._key = [], attributes.get("key", "")

    def text(self, text: str) -> None:
        if self._pieces is not None:
            self._pieces.append(text)

    def end(self, tag: str) -> None:
        if tag in ("page", "revision"):
            self.restart_limit()
        if tag == "page":
            self._end_page()
        elif self._pieces is not None:
            text, self._pieces = "".join(self._pieces), None
            if tag == "base":
                self._site = text.partition("/wiki/")[0] if "/wiki/" in text else ""
            elif tag == "namespace":
                self.namespaces[self._key] = text
            else:
                self._page[tag] = text  # So the last revision counts.

    def _end_page(self) -> None:
        page = self._page
        title, text = page.get("title", ""), page.get("text", "")
        prefix, colon, _ = title.partition(":")
        is_article = (
            page["ns"].strip() == "0" if "ns" in page else not colon or prefix not in self.namespaces.values()
        )
        if not is_article or page.get("model", "wikitext") != "wikitext":
            self.source.skipped["not an article"] += 1
        elif "redirect" in page:
            self.source.skipped["redirect"] += 1
        else:
            path = quote(title.replace(" ", "_"), safe="/:(),!")
            url = self._site and f"{self._site}/wiki/{path}"
            # The time of the last edit says nothing about the subject, so it is no date.
            entry = Entry(self._page_line, text, True, title, "", url, self._language)
            self.hand_over(entry, entry.line, title, text)


def wikipedia_entries(source: Source) -> Iterator[Entry]:
    dump = _Dump(source)

    def jobs() -> Iterator[tuple[Entry, Arguments]]:
        for entry in dump.records():
            hidden = [dump.namespaces.get(key, "") for key in _FILES_AND_CATEGORIES]
            language = primary(entry.language or next(iter(source.languages), "und"))
            yield entry, (entry.text, hidden, language)

    for entry, prose in spread(prose_of, jobs(), source.workers):
        for sentence in prose.left_out:
            source.left_out.add(entry.id, _WITH_HOLE, sentence)
        yield from by_paragraph(entry._replace(text=prose.text), source)
