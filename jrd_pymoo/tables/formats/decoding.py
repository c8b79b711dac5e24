"""From bytes to text."""

import codecs
import re
from contextlib import suppress

from ...basics.text import shorten
from ..faults import UnreadableError

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CHUNK_BYTES, _SAMPLE_BYTES = 8_000_000, 4_000_000
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "cp949", "big5")
_WESTERN = re.compile(r"[\x00-\x7f\xa0\xa3\xa7\xa9\xab\xae\xb0\xb2\xb4\xb5\xb7\xba\xbb\xbd\xc0-\xff\u2013-\u2026€™œŒ]*")


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros):
            return encoding
    return None


def _by_script(sample: bytes) -> str | None:
    """Detectors need more text than a few names give, but some scripts give themselves away."""

    def letters(encoding: str) -> str:
        return re.sub(r"[\x00-\x7f]", "", sample.decode(encoding, "replace"))

    if letters("utf-8").count("\ufffd") <= min(3, len(letters("utf-8")) / 3):
        return "utf-8"  # with a stray byte, which the caller's error places
    western = sample.decode("cp1252", "replace")
    # Lone accents among plain letters; the Icelandic letters stand where Turkish has its own.
    if _WESTERN.fullmatch(western) and not re.search(r"[\xc0-\xff]{3}|[ÐÝÞðýþ]", western):
        return "cp1252"
    if "\ufffd" not in letters("cp932") and re.search("[ぁ-ヶ]{2}", letters("cp932")):
        return "cp932"
    if re.fullmatch("[가-힣]+", letters("euc_kr")):
        # Common Chinese characters share these codes, but not a dozen in a row.
        return "cp949" if len(set(letters("euc_kr"))) >= 12 else None
    cased = all(
        w.islower() or w.istitle() or w.isupper() for w in re.findall(r"[^\W\d]+", sample.decode("cp1251", "replace"))
    )
    # Read as Greek, Russian has final sigmas within words, and long words without an accent.
    not_greek = re.search(rb"\xf2[\xe0-\xff]|(?<![\x80-\xff])[\xc0-\xd9]?[\xe0-\xfb]{6,}(?![\x80-\xff])", sample)
    if cased and re.fullmatch("[\u0400-\u0491№]{10,}", letters("cp1251")) and not_greek:
        return "cp1251"
    return "gb18030" if not cased and re.fullmatch("[\u4e00-\u9fff]{6,}", letters("gb2312")) else None


def _code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    if b"\0\0" in data[:1000]:
        raise UnreadableError("is not a text file or a workbook: give a CSV, TSV, .xlsx, .xls or .ods file")
    # The sample starts at the line with the first character that could tell.
    start = data.rfind(b"\n", 0, next(re.finditer(rb"[\x80-\xff]", data)).start()) + 1
    fields: dict[bytes, None] = dict.fromkeys(
        field for field in re.split(rb'[,;\t\r\n"]', data[start : start + _SAMPLE_BYTES]) if not field.isascii()
    )
    sample = b" ".join(list(fields)[:500])
    if page := _by_script(sample):
        return page
    matches = list(from_bytes(sample, cp_isolation=list(_CODE_PAGES), preemptive_behaviour=False))
    matches = [match for match in matches if match.encoding != "cp1252"]
    if matches and matches[0].coherence > 0 and all(m.coherence < matches[0].coherence for m in matches[1:]):
        return matches[0].encoding
    first: bytes = next(iter(fields))
    readings = {page: text for page in _CODE_PAGES if "\ufffd" not in (text := first.decode(page, "replace"))}
    ranked = dict.fromkeys([*(match.encoding for match in matches if match.encoding in readings), *readings])
    options = ", ".join(f"{page} gives '{shorten(readings[page], 20)}'" for page in list(ranked)[:5])
    raise UnreadableError(f"not UTF-8, and its encoding is unclear ({options}): pass --encoding, or save as UTF-8")


def _transcoded(data: bytes, encoding: str) -> bytes:
    """A large file is never held as text all at once."""
    decoder, chunks, line = codecs.getincrementaldecoder(encoding)(), [], 1
    for start in range(0, len(data), _CHUNK_BYTES):
        chunk = data[start : start + _CHUNK_BYTES]
        try:
            text = decoder.decode(chunk, final=start + _CHUNK_BYTES >= len(data))
        except UnicodeDecodeError as error:
            line += chunk.count(b"\n", 0, error.start)
            raise UnreadableError(
                f"line {line} is not valid {encoding}: pass the right --encoding, or save the file as UTF-8"
            ) from None
        chunks.append(b"" if encoding == "utf-8" else text.encode(errors="replace"))
        line += chunk.count(b"\n")
    return data if encoding == "utf-8" else b"".join(chunks)


def as_utf8(data: bytes, given: str | None) -> tuple[bytes, str | None]:
    """Also the encoding, if it had to be inferred. `given` is for files that are not Unicode."""
    if not (marked := _marked(data)):
        with suppress(UnreadableError):
            return data if data.isascii() else _transcoded(data, "utf-8"), None
    chosen = marked or given or _code_page(data)
    try:
        b"a".decode(chosen, "ignore")
    except LookupError:
        raise UnreadableError(f"--encoding is '{given}', which is unknown: give one such as cp1252") from None
    return _transcoded(data, chosen), None if marked or given else chosen
