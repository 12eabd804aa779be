"""Reading text that does not say how it is encoded, such as the names in a zip made on Windows."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

# Where two readings look equally good, the earlier one wins.
IN_ZIPS = ["cp850", "cp1252", "cp852", "cp857", "cp866", "cp1251", "cp737", "cp862", "cp720"]
_IN_FILES = ["cp1252", "mac_roman", "cp1250", "cp1254", "cp1251", "cp1253", "cp1255", "cp1256"]
_ASIAN = ["cp949", "cp932", "gbk", "cp950", "cp874"]
# Almost any pair of bytes is some character. These are the ranges that hold the everyday ones.
_EVERYDAY = {
    "cp949": (b"\xb0\xa1", b"\xc8\xfe"),
    "cp932": (b"\x82\x9f", b"\x98\x72"),
    "gbk": (b"\xb0\xa1", b"\xd7\xf9"),
    "cp950": (b"\xa4\x40", b"\xc6\x7e"),
}
# Many Chinese names also read as Korean syllables, but seldom as a Korean family name.
_KOREAN_FAMILIES = "김이박최정강조윤장임한오서신권황안송류전홍고문양손배백허유남노하"
_UNUSUAL_LETTERS = "ªºµƒÿþÞðÐ"


class Reading(NamedTuple):
    encoding: str
    is_sure: bool


def _script(letter: str) -> str:
    first_word = unicodedata.name(letter, "?").split()[0]
    return "CJK" if first_word.startswith(("HIRAGANA", "KATAKANA", "IDEOGRAPHIC")) else first_word


def _oddness(text: str, encoding: str) -> float:
    """How unlike people's names and words the text is. Each odd letter adds about 1."""
    oddness = 0.0
    for word in re.findall(r"[A-Za-z\x80-\U0010ffff]+", re.sub("[\u2010-\u2026]", " ", text)):
        letters = [letter for letter in word if not letter.isascii()]
        if not letters:
            continue
        scripts = {_script(letter) for letter in word}
        oddness += sum(unicodedata.category(letter)[0] not in "LM" for letter in letters) * 2
        oddness += sum(letter in _UNUSUAL_LETTERS for letter in letters) / 2
        if len(scripts) > 1 or (scripts == {"LATIN"} and len(word) == len(letters) > 1):
            oddness += len(letters)
        if word[1:] != word[1:].lower() and word != word.upper():
            oddness += len(letters)
        if encoding in _EVERYDAY:
            low, high = _EVERYDAY[encoding]
            oddness += sum(not low <= each.encode(encoding, "replace") <= high for each in letters)
            if encoding == "cp949" and word[0] not in _KOREAN_FAMILIES:
                oddness += 0.1
        elif not word.istitle():
            oddness += 0.25  # a capital at the start speaks for a reading
    return oddness


def guess_encoding(texts: Sequence[bytes], likely: Sequence[str]) -> Reading:
    """UTF-8 if it fits, and otherwise the code page in which the texts look most like words."""
    readings: dict[str, str] = {}
    for encoding in ["utf-8", *likely, *_ASIAN]:
        try:
            text = b"\n".join(texts).decode(encoding)
        except UnicodeDecodeError:
            continue
        if encoding == "utf-8":
            return Reading(encoding, is_sure=True)
        readings.setdefault(text, encoding)
    oddness = {encoding: _oddness(text, encoding) for text, encoding in readings.items()}
    best, *others = sorted(oddness, key=lambda encoding: oddness[encoding])
    return Reading(best, all(oddness[other] >= oddness[best] + 1 for other in others))


def encoding_of(content: bytes) -> str:
    """For a file. A damaged byte does not stop UTF-8 from being UTF-8."""
    if content.startswith((b"\xff\xfe", b"\xfe\xff")):
        return "utf-16"
    text = content.decode(errors="replace")
    n_damaged = text.count("\ufffd")
    n_sound = len(text) - len(text.encode("ascii", "ignore")) - n_damaged
    if n_sound >= 2 * n_damaged:
        return "utf-8-sig"
    lines = [line for line in content.splitlines() if not line.isascii() and len(line) < 2000]
    return guess_encoding(lines[:100], _IN_FILES).encoding


def as_text(content: bytes) -> str:
    return content.decode(encoding_of(content), "replace")
