"""This module finds a text file's encoding from all of its bytes, or says why it cannot."""

import codecs
import re
from collections.abc import Callable, Iterable

from quakesift_schemas.errors import InputError

BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
TURKISH = set("çğıöşüâîûÇĞİÖŞÜÂÎÛ".encode("cp1254"))
ONLY_IN_CP1254 = set("ğışĞİŞ".encode("cp1254"))
"""In cp1252 these six bytes are Icelandic letters. The two code pages agree on all other letters."""
ONLY_IN_CP1252 = set("žŽ".encode("cp1252"))
IN_NEITHER = set(b"\x81\x8d\x8f\x90\x9d")
BESIDE_ICELANDIC = set("áíóúæÁÍÓÚÆ".encode("cp1252"))
UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
SETTING = 'Save it as UTF-8, or name its code page in a mapping, as in encoding = "cp1254".'


def detect_encoding(origin: str, chunks: Callable[[], Iterable[bytes]], given: str | None) -> str:
    start = next(iter(chunks()), b"")[:4096]
    if marked := next((name for mark, name in BYTE_ORDER_MARKS.items() if start.startswith(mark)), None):
        return marked
    if start.count(0) > len(start) / 4:
        return given or ("utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be")
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for chunk in chunks():
            decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        # A code page that is given counts only now, so that it cannot spoil a UTF-8 file in the same folder.
        return given or _code_page(origin, chunks())
    return "utf-8"


def _code_page(origin: str, chunks: Iterable[bytes]) -> str:
    used: set[int] = set()
    for chunk in chunks:
        for run in set(re.findall(rb"[\x80-\xff]+", chunk)):
            if UTF8_LETTER.fullmatch(run) and not set(run) <= TURKISH | set(b"\xa0"):
                raise InputError(f"{origin}: part of it is UTF-8 and part is not. Save it again as UTF-8.")
            # Greek, Cyrillic and Chinese come as whole words of such bytes.
            if len(set(run) - TURKISH) > 2 or set(run) & IN_NEITHER:
                raise InputError(f"{origin}: it is not UTF-8, Turkish or Western European text. {SETTING}")
            used |= set(run)
    if not used & ONLY_IN_CP1254:
        return "cp1252"
    if used & ONLY_IN_CP1252 or (used & BESIDE_ICELANDIC and not used & set("çüÇÜ".encode("cp1254"))):
        raise InputError(
            f"{origin}: it could be cp1254 or cp1252, which read some letters differently. {SETTING}"
        )
    return "cp1254"


def contrary_encoding(origin: str, chunks: Callable[[], Iterable[bytes]], stated: str) -> str | None:
    """Return the text's own encoding if it cannot be the stated one, or makes nonsense in it."""
    if all(chunk.isascii() for chunk in chunks()):
        return None
    name = re.sub(r"[\W_]", "", stated).lower()
    says_utf8 = name in ("utf8", "65001")
    # Text in a code page is almost never valid UTF-8 by chance.
    if detect_encoding(origin, chunks, "other") == "utf-8":
        return None if says_utf8 else "utf-8"
    if says_utf8 or not name:
        return _code_page(origin, chunks())
    if not name.endswith(("1252", "88591", "latin1")):
        return None
    try:
        return "cp1254" if _code_page(origin, chunks()) == "cp1254" else None
    except InputError:
        return None
