"""A text file in any encoding as UTF-8 with plain line ends."""

import codecs
import io
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, islice
from typing import IO

from ..._notes import NoteKind
from ..._text import counted
from .reading import Reading

PIECE = 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_STRAY = re.compile("[\udc80-\udcff]")
_WORD = re.compile(r"[A-Za-z]*[^\x00-\x7f][^\x00-@\[-`{-\x7f]*")
_AMONG_ASCII = re.compile(
    rb"(?<=[A-Za-z])[\x80-\xff]|[\x80-\xff](?=[A-Za-z])|(?<![\x80-\xff])[\x80-\xff](?![\x80-\xff])"
)
#: The letters beyond ASCII of the languages of each Latin code page.
_ALPHABETS = {
    "cp1252": ("äöüßé", "àâçéèêëîïôûùüœæ", "áéíóúüñ", "áàâãçéêíóôõú", "àèéìòù", "åäöæøéü", "áðéíóúýþæö"),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıöşüâîû",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
}
#: For other scripts, the commonest letters, of which the right code page gives the largest share.
_COMMON = {
    **dict.fromkeys(("cp1251", "koi8-r", "cp866"), "оеаинтсрвлкмі"),
    "cp1253": "αοειτνσηρπκμςάέίό",
    "cp1255": "יוהמלארתבשנםע",
    "cp1256": "اليمونرتبةعده",
    "cp874": "านรอกเงมยลวดั่้ี",
}
#: For pages of two bytes a character, the codes of those in everyday use.
_EVERYDAY = {
    "cp932": ((0x829F, 0x8396), (0x889F, 0x9872)),
    "cp949": ((0xB0A1, 0xC8FE),),
    "gb18030": ((0xB0A1, 0xD7F9),),
    "big5": ((0xA440, 0xC67E),),
}


def pieces(file: IO[bytes]) -> Iterator[bytes]:
    file.seek(0)
    return iter(partial(file.read, PIECE), b"")


def written(content: Iterable[bytes]) -> IO[bytes]:
    """A file that stays in memory while it is small. It is gone once nothing refers to it."""
    file = _Temporary(2**24)
    for piece in content:
        file.write(piece)
    file.seek(0)
    return file


class _Temporary(tempfile.SpooledTemporaryFile[bytes]):
    def __del__(self) -> None:
        self.close()


def as_utf8(file: IO[bytes], reading: Reading) -> IO[bytes]:
    """The file itself if it needs no change."""
    head = next(pieces(file), b"")
    known = reading.encoding or next((codec for mark, codec in _MARKS if head.startswith(mark)), None)
    if known is None and head[:2000].count(0) > len(head[:2000]) / 5:
        known = "utf-16-le" if head[1:2000:2].count(0) > head[:2000:2].count(0) else "utf-16-be"
    try:
        if codecs.lookup(known or "utf-8").name != "utf-8" or re.search(rb"\r[^\n]", head):
            return written(_recoded(file, known or "utf-8", "strict"))
        for _ in codecs.iterdecode((piece for piece in pieces(file) if not piece.isascii()), "utf-8"):
            pass
        return file
    except LookupError:
        raise ValueError(f"encoding {known!r} is unknown. Use a name such as 'utf-8' or 'cp1252'.") from None
    except UnicodeError as error:
        if known:
            raise ValueError(
                f"'{reading.name}' is not {known} text ({error}). "
                "Name its encoding with mv.read_table(path, encoding=...)."
            ) from None
    return _guessed(file, reading)


def _recoded(file: IO[bytes], codec: str, errors: str) -> Iterator[bytes]:
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(codec)(errors), translate=True)
    for piece in chain(pieces(file), [b""]):
        text = decoder.decode(piece, final=not piece)
        yield _STRAY.sub(lambda stray: bytes([ord(stray[0]) & 255]).decode("cp1252", "replace"), text).encode()


def _guessed(file: IO[bytes], reading: Reading) -> IO[bytes]:
    lines = (line for piece in pieces(file) if not piece.isascii() for line in piece.splitlines() if not line.isascii())
    sample = b"\n".join(islice(lines, 2000))
    text = sample.decode("utf-8", "surrogateescape")
    if (strays := len(_STRAY.findall(text))) <= len(re.findall("[\x80-\ud7ff]", text)):
        reading.note(
            NoteKind.READ_AS,
            f"The file is UTF-8 but for {counted(strays, 'byte') if strays else 'some bytes'}, read as cp1252.",
        )
        return written(_recoded(file, "utf-8", "surrogateescape"))
    guess = _legacy_encoding(sample)
    reading.note(
        NoteKind.READ_AS,
        f"The file is not UTF-8, and was read as {guess}. If names look wrong, use mv.read_table(path, encoding=...).",
    )
    try:
        return written(_recoded(file, guess, "strict"))
    except UnicodeError:
        return written(_recoded(file, "latin-1", "strict"))  # keeps every byte, so different labels stay different


def _legacy_encoding(sample: bytes) -> str:
    """One of the common code pages. Latin text has accents here and there; other scripts fill whole words."""
    decoded = {}
    for codec in (*_ALPHABETS, *_COMMON, *_EVERYDAY):
        with suppress(UnicodeError):
            decoded[codec] = sample.decode(codec)
    words = {codec: " ".join(dict.fromkeys(_WORD.findall(text))) for codec, text in decoded.items()}
    is_latin = len(re.findall(rb"[\x80-\xff]", sample)) < 1.5 * len(_AMONG_ASCII.findall(sample))
    scores = {codec: _fit(codec, text, is_latin) for codec, text in words.items()}
    return max(scores, key=scores.__getitem__, default="cp1252")


def _fit(codec: str, text: str, is_latin: bool) -> float:
    """From 0 to about 1."""
    own = [letter for letter in text if not letter.isascii() and letter not in "€£°µ²³§«»–—‘’“”…·×\xa0"]
    if codec in _ALPHABETS:
        # A sign inside a word is another page's letter.
        own += re.findall(r"(?<=[a-z])[£³](?=[a-z])|£(?=[a-zó])", text)
        best = max(sum(letter.lower()[0] in alphabet + "i" for letter in own) for alphabet in _ALPHABETS[codec])
        return (best + 1) / (len(own) + 1) * (1 if is_latin else 0.3) + 0.15 * (codec == "cp1252")
    if codec in _COMMON:
        share = sum(letter in _COMMON[codec] for letter in own) / max(len(own), 1)
        return (
            0.0
            if is_latin
            else (share + sum(letter.lower() in _COMMON[codec] for letter in own) / max(len(own), 1)) / 1.5
        )
    codes = [int.from_bytes(letter.encode(codec, "replace")) for letter in own]
    share = sum(any(low <= code <= high for low, high in _EVERYDAY[codec]) for code in codes) / max(len(codes), 1)
    return share * (0.9 if is_latin else 1.05)
