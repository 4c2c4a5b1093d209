"""Bytes to text. A code page is told by which one gives likely words, and a near tie is refused."""

import codecs
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from itertools import islice, pairwise

from krplan.messages import Message
from tasks.reading.faults import InputError, unreadable_file

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Each with the handicap of being rarer.
CODE_PAGES = {"cp1251": 0, "cp1252": 0, "cp866": 0, "koi8-r": 5, "mac-cyrillic": 5}
# Those of names in an archive. Windows writes them in the code pages of DOS.
_NAME_PAGES = {"cp866": 0, "cp850": 0, "cp437": 0, "cp1251": 2, "cp1252": 2}
_LEAST_LEAD = 1
# For each letter, on average. Past it even the best reading is no language.
_MOST_ODDITY = 2
_WORDS_WEIGHED = 500
_WORD = re.compile(rb"[A-Za-z0-]{0,20}[\x80-\xff][A-Za-z0\x80-\xff-]{0,40}")
_DIGITS_AS_ZEROS = bytes.maketrans(b"123456789", b"000000000")
# What cp866 makes of a thousands space, and what the others make of its Ц and Ч.
_MISREAD = re.compile("0а000|[–—]-")
_UTF8_WORD = re.compile(rb"(?:[\xd0\xd1][\x80-\xbf]){3}|[a-z]\xc3[\xa0-\xbc][a-z]")
_BINARY = re.compile("[\x00-\x06]")

# How unlikely each character is in a Russian or Western European table.
_ODDITY = {
    character: oddity
    for oddity, characters in enumerate(
        (
            "оеаинтсрвлкмдпуОЕАИНТСРВЛКМДПУ№—–\xa0",
            "яыьгзбчГЗБЧ«»éèäöüßàçñáíóúêôâåøæã",
            "йхжшюцщэфёЙХЖШЮЦЭФ’“”„…°€£",
            "ъіїєґЯЫЬЩЁЪІЇЄÉÈÄÖÜÀÇÑÁÍÓÚÅØÆëîïûùìòõœ§×²³",
        )
    )
    for character in characters
}
_UNHEARD_OF = 7
_TWINS = frozenset("аеорсухАВЕКМНОРСТХaeopcyxABEKMHOPCTX")


def decode(content: bytes, named: str | None = None) -> str:
    """`named` is the encoding of a text that does not show itself to be Unicode."""
    encoding = _marked(content) or _wide(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if b"\0" in content.rstrip(b"\0") and not encoding:
            raise _not_text() from None
        if encoding or _is_mostly_utf8(content, named):
            before = content[: error.start].decode(encoding or "utf-8", errors="replace")
            raise unreadable_file(
                Message("reading.encoding.changes"),
                row=before.count("\n") + 1,
            ) from None
        text = _in_named(content, named) if named else content.decode(_code_page(content))
    # DOS programs end a file with Ctrl-Z.
    text = text.rstrip("\0\x1a")
    if "\0" in text or _BINARY.search(text, 0, 1000):
        raise _not_text()
    return text


def decode_names(names: Sequence[bytes]) -> list[str]:
    """File names in the one encoding that suits them best. One name alone may be too short to tell.

    >>> decode_names([b"\\x93\\xe4\\xa0", b"\\x8c\\xae\\xe1\\xaa\\xa2\\xa0"])
    ['Уфа', 'Москва']
    """
    words = {word for name in names for word in _WORD.findall(name.translate(_DIGITS_AS_ZEROS))}
    with suppress(UnicodeDecodeError):
        texts = [name.decode() for name in names]
        beyond_ascii = {each for text in texts for each in text if not each.isascii()}
        # Three letters of cp866 can pass for one rare character.
        if len(beyond_ascii) > 1 or all(
            each < "\u0500" or each in _ODDITY for each in beyond_ascii
        ):
            return texts

    def oddity(page: str) -> int:
        return _NAME_PAGES[page] + sum(_oddity(word.decode(page, "replace")) for word in words)

    page = min(_NAME_PAGES, key=oddity)
    return [name.decode(page, "replace") for name in names]


def _is_mostly_utf8(content: bytes, named: str | None) -> bool:
    """In some code pages, an ordinary word can pass for a short one in UTF-8."""
    if not named or not _UTF8_WORD.search(content):
        return bool(_UTF8_WORD.search(content))
    text = content.decode(errors="replace")
    return 2 * text.count("\ufffd") < sum(not character.isascii() for character in text)


def _in_named(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        raise unreadable_file(
            Message("reading.encoding.not_named", encoding=encoding),
            row=content.count(b"\n", 0, error.start) + 1,
        ) from None


def _not_text() -> InputError:
    return unreadable_file(Message("reading.file.not_text"))


def _marked(content: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)


def _wide(content: bytes) -> str | None:
    """UTF-16 without a mark: every other byte of Latin or Cyrillic text is 0 or 4."""
    start = content[:1000]
    if b"\0" in start:
        for encoding, high in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
            if high.count(0) + high.count(4) > 0.8 * len(high):
                return encoding
    return None


def _code_page(content: bytes) -> str:
    shapes = content.translate(_DIGITS_AS_ZEROS)
    lines = dict.fromkeys(line for line in shapes.splitlines() if not line.isascii())
    found = (word for line in islice(lines, 20 * _WORDS_WEIGHED) for word in _WORD.findall(line))
    words = list(islice(dict.fromkeys(found), _WORDS_WEIGHED))
    readings: dict[tuple[str, ...], tuple[int, str]] = {}
    for page, handicap in CODE_PAGES.items():
        if "\ufffd" not in content.decode(page, errors="replace"):
            reading = tuple(word.decode(page) for word in words)
            readings.setdefault(reading, (handicap + sum(map(_oddity, reading)), page))
    (oddity, page), *others = sorted(readings.values())
    beyond_ascii = sum(byte > 127 for word in words for byte in word)
    if oddity - CODE_PAGES[page] > _MOST_ODDITY * (beyond_ascii + 1):
        raise unreadable_file(
            Message("reading.encoding.unknown"),
            row=content.count(b"\n", 0, shapes.find(words[0])) + 1,
        )
    for next_oddity, next_page in others:
        if next_oddity - oddity < _LEAST_LEAD:
            word = next(each for each in words if each.decode(page) != each.decode(next_page))
            start = shapes.find(word)
            one, other = (
                content[start : start + len(word)].decode(each) for each in (page, next_page)
            )
            raise unreadable_file(
                Message(
                    "reading.encoding.unclear",
                    one=one,
                    page=page,
                    other=other,
                    other_page=next_page,
                ),
                row=content.count(b"\n", 0, start) + 1,
            )
    return page


def _oddity(word: str) -> int:
    # A header may be in capitals, and those of Western words are then as likely as small letters.
    is_western = any(_script(each) == "plain" for each in word)
    if is_western and word.isupper() and not any(_script(each) == "cyrillic" for each in word):
        word = word.lower()
    letters = sum(_ODDITY.get(each, _UNHEARD_OF) for each in word if not each.isascii())
    # Western words are mostly plain letters.
    only_accents = {_script(each) for each in word} - {"sign"} == {"accented"}
    return (
        letters
        + 2 * only_accents
        + 3 * bool(_MISREAD.search(word))
        + sum(map(_pair_oddity, pairwise(word)))
    )


@cache
def _pair_oddity(pair: tuple[str, str]) -> int:
    first, second = pair
    scripts = {_script(first), _script(second)}
    if "sign" in scripts:
        closes_before_letter = first in "»”…°" and second.isalpha()
        opens_after_letter = second in "«“„№€£" and first.isalpha()
        return 3 * (closes_before_letter or opens_after_letter)
    oddity = 2 * (first.islower() and second.isupper())
    if scripts == {"plain", "cyrillic"}:
        return oddity + (2 if first in _TWINS and second in _TWINS else 3)
    return oddity + 3 * (scripts == {"accented"})


def _script(character: str) -> str:
    if not character.isalpha():
        return "sign"
    if character.isascii():
        return "plain"
    return "cyrillic" if "\u0400" <= character <= "\u04ff" else "accented"
