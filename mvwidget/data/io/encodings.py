"""Turn a text file in any encoding into UTF-8, with line ends that the rest of the reader can split at.

The encoding is the user's, or that of a byte order mark, or UTF-16 if many bytes are zero, or UTF-8 if that fits.
Failing those, it is guessed among the common legacy code pages: each decodes a sample, and the one whose letters look
most like a language wins. The weights of that guess are judgements, so a note always names the result.
"""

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

#: This many bytes are read at a time.
PIECE = 2**20
#: A temporary file moves from memory to the disk at this size.
_MOST_BYTES_IN_MEMORY = 2**24
#: The marks of UTF-32 come first, since its little-endian one begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
#: A code page is guessed from this many lines that are not ASCII.
_SAMPLED_LINES = 2000

#: The error handler "surrogateescape" turns a byte b that is not UTF-8 into the character U+DC00 + b.
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
#: A word with a character beyond ASCII. It runs on to the next ASCII character that is no letter.
_NON_ASCII_WORD = re.compile(r"[A-Za-z]*[^\x00-\x7f][^\x00-@\[-`{-\x7f]*")
#: A byte beyond ASCII that stands as an accented letter would: next to an ASCII letter, or alone.
_ACCENT_LIKE_BYTE = re.compile(
    rb"(?<=[A-Za-z])[\x80-\xff]|[\x80-\xff](?=[A-Za-z])|(?<![\x80-\xff])[\x80-\xff](?![\x80-\xff])"
)
#: Text is taken for Latin script if it has fewer than this many bytes beyond ASCII for each accent-like one.
_MOST_BYTES_PER_ACCENT = 1.5
#: These occur in any language, and so say nothing of the code page.
_NEUTRAL_SIGNS = "€£°µ²³§«»–—‘’“”…·×\xa0"
#: Inside a word, these signs are another page's letters: cp1252 shows the Polish Ł and ł as £ and ³.
_SIGN_IN_WORD = re.compile(r"(?<=[a-z])[£³](?=[a-z])|£(?=[a-zó])")

#: For each Latin code page, this has the letters beyond ASCII of each of its languages.
_LATIN_ALPHABETS = {
    "cp1252": ("äöüßé", "àâçéèêëîïôûùüœæ", "áéíóúüñ", "áàâãçéêíóôõú", "àèéìòù", "åäöæøéü", "áðéíóúýþæö"),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıöşüâîû",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
}
#: For Cyrillic, Greek, Hebrew, Arabic and Thai, this has the commonest letters, in lower case.
_COMMON_LETTERS = {
    **dict.fromkeys(("cp1251", "koi8-r", "cp866"), "оеаинтсрвлкмі"),
    "cp1253": "αοειτνσηρπκμςάέίό",
    "cp1255": "יוהמלארתבשנםע",
    "cp1256": "اليمونرتبةعده",
    "cp874": "านรอกเงมยลวดั่้ี",
}
#: For Japanese, Korean and Chinese, this has the ranges of the two-byte codes of the characters in everyday use.
_EVERYDAY_CODES = {
    "cp932": ((0x829F, 0x8396), (0x889F, 0x9872)),
    "cp949": ((0xB0A1, 0xC8FE),),
    "gb18030": ((0xB0A1, 0xD7F9),),
    "big5": ((0xA440, 0xC67E),),
}


def _pieces(file: IO[bytes]) -> Iterator[bytes]:
    """Return an iterator over the whole file, a piece at a time."""
    file.seek(0)
    return iter(partial(file.read, PIECE), b"")


def temporary_file(content: Iterable[bytes]) -> IO[bytes]:
    """Return a rewound file with this content. It stays in memory while small, and goes once nothing refers to it."""
    file = _SelfClosingFile(_MOST_BYTES_IN_MEMORY)
    for piece in content:
        file.write(piece)
    file.seek(0)
    return file


class _SelfClosingFile(tempfile.SpooledTemporaryFile[bytes]):
    """A temporary file that closes without a warning when it is collected, so that it needs no `with` block."""

    def __del__(self) -> None:
        self.close()


def as_utf8(file: IO[bytes], reading: Reading) -> IO[bytes]:
    """Return the file itself if it is UTF-8 with LF or CRLF line ends, or else a copy in UTF-8 with LF.

    Raise ValueError if the user or the file names an encoding that is unknown or does not fit.
    """
    head = next(_pieces(file), b"")
    known = reading.encoding or _evident_encoding(head)
    codec = known or "utf-8"
    has_lone_returns = re.search(rb"\r[^\n]", head)
    try:
        if codecs.lookup(codec).name != "utf-8" or has_lone_returns:
            return temporary_file(_recoded(file, codec, "strict"))
        for _ in codecs.iterdecode((piece for piece in _pieces(file) if not piece.isascii()), "utf-8"):
            pass  # This only checks the bytes. Pieces of pure ASCII need no decoding.
        return file
    except LookupError:
        raise ValueError(f"encoding {known!r} is unknown. Use a name such as 'utf-8' or 'cp1252'.") from None
    except UnicodeError as error:
        if known:
            raise ValueError(
                f"'{reading.name}' is not {known} text ({error}). "
                "Name its encoding with mv.read_table(path, encoding=...)."
            ) from None
    return _recoded_by_guess(file, reading)


def _evident_encoding(head: bytes) -> str | None:
    """Return the encoding that a byte order mark or the zero bytes of UTF-16 show, or None."""
    for mark, codec in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return codec
    probed = head[:2000]
    if probed.count(0) <= len(probed) / 5:  # In UTF-16, every second byte of ASCII text is zero, but not all is ASCII.
        return None
    zeros_come_second = probed[1::2].count(0) > probed[::2].count(0)
    return "utf-16-le" if zeros_come_second else "utf-16-be"


def _recoded(file: IO[bytes], codec: str, errors: str) -> Iterator[bytes]:
    """Yield the file in UTF-8 with LF line ends. With `errors="surrogateescape"`, stray bytes are read as cp1252."""
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(codec)(errors), translate=True)
    for piece in chain(_pieces(file), [b""]):  # the empty piece flushes the decoder
        text = decoder.decode(piece, final=not piece)
        yield _STRAY_BYTE.sub(lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"), text).encode()


def _recoded_by_guess(file: IO[bytes], reading: Reading) -> IO[bytes]:
    """Return a UTF-8 copy of a file that is not UTF-8 throughout, and note how it was read."""
    lines = (line for piece in _pieces(file) if not piece.isascii() for line in piece.splitlines())
    sample = b"\n".join(islice((line for line in lines if not line.isascii()), _SAMPLED_LINES))
    text = sample.decode("utf-8", "surrogateescape")
    n_strays = len(_STRAY_BYTE.findall(text))
    n_well_encoded = len(re.findall("[\x80-\ud7ff]", text))
    if n_strays <= n_well_encoded:
        strays = counted(n_strays, "byte") if n_strays else "some bytes"  # they may all lie past the sample
        reading.note(NoteKind.READ_AS, f"The file is UTF-8 but for {strays}, read as cp1252.")
        return temporary_file(_recoded(file, "utf-8", "surrogateescape"))
    guess = _likeliest_code_page(sample)
    reading.note(
        NoteKind.READ_AS,
        f"The file is not UTF-8, and was read as {guess}. If names look wrong, use mv.read_table(path, encoding=...).",
    )
    try:
        return temporary_file(_recoded(file, guess, "strict"))
    except UnicodeError:  # Latin-1 keeps every byte, so different labels stay different
        return temporary_file(_recoded(file, "latin-1", "strict"))


def _likeliest_code_page(sample: bytes) -> str:
    """Return the code page with the best score among those that can decode the sample."""
    # Latin text has accents here and there, where other scripts fill whole words with bytes beyond ASCII.
    n_high_bytes = len(re.findall(rb"[\x80-\xff]", sample))
    looks_latin = n_high_bytes < _MOST_BYTES_PER_ACCENT * len(_ACCENT_LIKE_BYTE.findall(sample))
    scores = {}
    for codec in (*_LATIN_ALPHABETS, *_COMMON_LETTERS, *_EVERYDAY_CODES):
        with suppress(UnicodeError):
            distinct_words = dict.fromkeys(_NON_ASCII_WORD.findall(sample.decode(codec)))
            scores[codec] = _score(codec, " ".join(distinct_words), looks_latin)
    return max(scores, key=scores.__getitem__, default="cp1252")


def _score(codec: str, words: str, looks_latin: bool) -> float:
    """Return how much the words that a code page has decoded look like one of its languages, from 0 to about 1.

    The weights make the scores of the three families of code pages comparable.
    """
    letters = [letter for letter in words if not letter.isascii() and letter not in _NEUTRAL_SIGNS]
    if codec in _LATIN_ALPHABETS:
        # The Turkish İ becomes "i" and a combining dot.
        letters = [letter.lower()[0] for letter in letters + _SIGN_IN_WORD.findall(words)]
        n_fitting = max(sum(letter in f"{alphabet}i" for letter in letters) for alphabet in _LATIN_ALPHABETS[codec])
        share = (n_fitting + 1) / (len(letters) + 1)  # a text with only neutral signs fits fully
        head_start = 0.15 if codec == "cp1252" else 0  # so that it wins where the letters fit several pages
        return share * (1 if looks_latin else 0.3) + head_start
    n_letters = max(len(letters), 1)
    if codec in _COMMON_LETTERS:
        # Capitals count half. The sum is divided by less than 2, as real text has other letters too.
        common = _COMMON_LETTERS[codec]
        n_common = sum(letter in common for letter in letters) + sum(letter.lower() in common for letter in letters)
        return 0.0 if looks_latin else n_common / n_letters / 1.5
    codes = [int.from_bytes(letter.encode(codec, "replace")) for letter in letters]
    n_everyday = sum(low <= code <= high for code in codes for low, high in _EVERYDAY_CODES[codec])
    # A two-byte page can look Latin, as its second bytes may be ASCII letters, so it is marked down only a little then.
    return n_everyday / n_letters * (0.9 if looks_latin else 1.05)
