"""Detecting a file's text encoding."""

import codecs
import re
import unicodedata
from collections.abc import Callable

from wesm.core.option_names import option_in_words
from wesm.importing.reading.faults import Unreadable, quoted

BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16's, which it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
ENCODING_OPTION = option_in_words("encoding")
UNDECODED = re.compile("[\udc80-\udcff]")
DECODED = re.compile("[^\0-\x7f\udc80-\udcff]")
# What other code pages look like when read as Windows-1252: a Mac's ñ, for one, is a dash within a word.
NOT_WESTERN = re.compile(
    "[^\0-\x7fÀ-ÏÑ-Ýß-ïñ-ý\xa0‘’“”–—…•€£°±²³·©®™ºª½¼§µ]|[A-Za-z][‘“”–—…•€£±·§µ][a-z]|[À-ÿ]{3}|[a-z][À-ÖØ-Ý]"
)


def unicode_encoding(start: bytes) -> str:
    """Return a file's Unicode encoding, from its byte-order mark or else from where its zero bytes fall."""
    for mark, name in BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return name
    even, odd, quarter = start[::2].count(0), start[1::2].count(0), len(start) / 4
    if max(even, odd) > quarter > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8-sig"


def decode_code_page(text: str, first_line: int, encoding: str, note: Callable[[str], None]) -> str:
    """Return text that was read as UTF-8, decoded again in its code page if it has escaped non-UTF-8 bytes."""
    if (zero := text.find("\0")) >= 0:
        line = first_line + text.count("\n", 0, zero)
        raise Unreadable("there is a zero byte, so the file is damaged or is not text", line)
    if text.isascii() or not (undecoded := UNDECODED.search(text)):
        return unicodedata.normalize("NFC", text)  # a Mac may store ñ as n and a tilde
    at = undecoded.start()
    line = first_line + text.count("\n", 0, at)
    shown = quoted(UNDECODED.sub("�", text[max(text.rfind("\n", 0, at) + 1, at - 20) : at + 20].partition("\n")[0]))
    try:
        decoded = text.encode("utf-8", "surrogateescape").decode(encoding or "cp1252")
    except UnicodeDecodeError as error:
        if encoding:
            line = first_line + error.object.count(b"\n", 0, error.start)
            raise Unreadable(f"the text is not {encoding}, which {ENCODING_OPTION} says it is", line) from error
    else:
        if encoding:
            return decoded
        if not DECODED.search(text) and not NOT_WESTERN.search(decoded):
            note("the text is not UTF-8, and was read as Windows-1252")
            return decoded
    advice = f"Name its encoding with {ENCODING_OPTION}, or save it as CSV UTF-8"
    raise Unreadable(f"the text {shown} is not UTF-8. {advice}", line)
