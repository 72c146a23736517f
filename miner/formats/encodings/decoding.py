"""From bytes to text."""

import codecs
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress

from miner.errors import InputError
from miner.formats.encodings.code_pages import guess_code_page
from miner.formats.sources.kinds import binary_kind

# Stands for bytes that the encoding does not allow. No valid text decodes to a lone surrogate.
UNDECODABLE = "\udcff"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}encoding\s*=\s*[\"']([\w.-]+)")
_META_CHARSET = re.compile(rb"<meta\s[^<>]{0,200}?charset\s*=\s*[\"']?([\w-]+)", re.IGNORECASE)
# These use no byte above 127, so they would pass for UTF-8.
_ESCAPES = {b"\x1b$B": "iso2022_jp_ext", b"\x1b$@": "iso2022_jp_ext", b"\x1b$)C": "iso2022_kr"}

codecs.register_error("miner-mark", lambda error: (UNDECODABLE, getattr(error, "end", 0)))


class NotText(InputError):
    """The file is of a kind that holds no text we can read."""


class Decoder:
    """Decodes a file block by block. The choice of encoding waits for the first byte that is not ASCII."""

    def __init__(self, name: str, given: str | None, languages: Sequence[str]) -> None:
        self.encoding, self.guessed = "utf-8", False
        self._name, self._given, self._languages = name, given, languages
        self._decoder: codecs.IncrementalDecoder | None = None
        self._declared: str | None = None

    def start(self, block: bytes) -> str:
        """Decode the first block."""
        if kind := binary_kind(block):
            raise NotText(self._name, None, f"this is {kind.name}", kind.remedy)
        if encoding := self._marked(block):
            self._use(encoding)
        else:
            self._refuse_binary(block[:4096].decode("latin-1"))
        if declaration := _DECLARED.match(block):
            with suppress(LookupError, ValueError):
                if "<".encode(declaration[1].decode()) == b"<":
                    self._declared = declaration[1].decode().lower()
        if not self._declared and block.lstrip().startswith(b"<"):
            self._declared = page_encoding(block)
        text = self.decode(block).lstrip("\ufeff")
        self._refuse_binary(text[:4096])
        return text

    def decode(self, block: bytes, final: bool = False) -> str:
        if not self._decoder and block.isascii():
            return block.decode("ascii")
        decoder = self._decoder or self._use(self._choose(block))
        try:
            return decoder.decode(block, final)
        except UnicodeError:  # Some codecs pass over the error handler.
            raise InputError(self._name, None, f"not {self.encoding} text", "Check --encoding") from None

    def _use(self, encoding: str) -> codecs.IncrementalDecoder:
        self.encoding = encoding
        self._decoder = codecs.getincrementaldecoder(encoding)("miner-mark")
        return self._decoder

    def _marked(self, block: bytes) -> str | None:
        """The encodings that show at once: by a byte-order mark, zero bytes or escape sequences."""
        for mark, encoding in _MARKS:
            if block.startswith(mark):
                return encoding
        given = codecs.lookup(self._given).name if self._given else ""
        if given.startswith("iso2022") and b"\x1b" in block:
            return given
        if escaped := escaped_encoding(block):
            return escaped
        if b"\0" in block and re.fullmatch("utf-(16|32)-[lb]e", given):
            return given
        even, odd = block[0:4096:2].count(0), block[1:4096:2].count(0)
        if max(even, odd) > 4 * min(even, odd) + 1 + min(len(block), 4096) / 200:
            return "utf-16-be" if even > odd else "utf-16-le"
        return None

    def _choose(self, block: bytes) -> str:
        text = codecs.getincrementaldecoder("utf-8")("miner-mark").decode(block)
        invalid = text.count(UNDECODABLE)
        valid = len(text) - len(text.encode("ascii", "ignore")) - invalid
        # Other encodings seldom form valid sequences by chance, so this is UTF-8, if perhaps damaged.
        if valid >= invalid and (valid or len(block) > 4096 or block[-1] < 0x80):
            return "utf-8"
        if encoding := self._given or self._declared:
            return encoding
        if encoding := guess_code_page(block, self._languages):
            self.guessed = True
            return encoding
        return "utf-8"  # The first line that is not will be reported, with its number.

    def _refuse_binary(self, text: str) -> None:
        if len(_CONTROL.findall(text)) > 8 + len(text) / 20:
            raise NotText(self._name, None, "this is not a text file", "Check the path, or set --encoding")


def escaped_encoding(data: bytes) -> str | None:
    return next((name for escape, name in _ESCAPES.items() if escape in data and data.isascii()), None)


def page_encoding(page: bytes, label: str | None = None) -> str | None:
    """What a browser takes the page's charset for, such as cp949 for "euc-kr". `label` is the server's."""
    import webencodings

    meta = _META_CHARSET.search(page, 0, 20_000)
    for stated in filter(None, [label, meta and meta[1].decode()]):
        known = webencodings.lookup(stated)
        name = known.codec_info.name if known else stated
        with suppress(LookupError, ValueError):
            # A page that can be read this far is not in UTF-16, whatever it says.
            if "<".encode(name) == b"<" and b"\xff<".decode(name, "replace"):
                return "gb18030" if name == "gbk" else name
    return None


def nfc(text: str) -> str:
    """Accents composed with their letters."""
    if len(text) > 2000 and not unicodedata.is_normalized("NFC", text):
        import regex

        # Normalising is quadratic in a run of marks; Unicode's stream-safe format allows 30.
        text = regex.sub(r"(\p{M}{30})\p{M}+", r"\1", text)
    return unicodedata.normalize("NFC", text)
