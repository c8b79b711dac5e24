"""From bytes to text."""

import codecs
import re

from ..text import shorten
from .faults import UnreadableError

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "cp949", "big5")
_WESTERN = re.compile(
    r"[\x00-\x7f\xa0\xa3\xa7\xa9\xab\xae\xb0\xb2\xb4\xb5\xb7\xba\xbb\xbd\xc0-\xff\u2013-\u2026€™œŒ]*"
)


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros):
            return encoding
    return None


def _code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    fields = dict.fromkeys(
        field for field in re.split(rb'[,;\t\r\n"]', data[:4_000_000]) if not field.isascii()
    )
    sample = b" ".join(list(fields)[:500])
    # Detectors need more text than a few names give. Lone accents among plain letters are Western.
    western = sample.decode("cp1252", "replace")
    if _WESTERN.fullmatch(western) and not re.search(r"[\xc0-\xff]{3}", western):
        return "cp1252"
    matches = list(from_bytes(sample, cp_isolation=list(_CODE_PAGES), preemptive_behaviour=False))
    matches = [match for match in matches if match.encoding != "cp1252"]
    if matches and matches[0].coherence > 0 and all(m.coherence < matches[0].coherence for m in matches[1:]):
        return matches[0].encoding
    first = next(iter(fields))
    readings = {page: text for page in _CODE_PAGES if "\ufffd" not in (text := first.decode(page, "replace"))}
    ranked = dict.fromkeys([*(match.encoding for match in matches if match.encoding in readings), *readings])
    options = ", ".join(f"{page} gives '{shorten(readings[page], 20)}'" for page in list(ranked)[:5])
    raise UnreadableError(
        f"not UTF-8, and its encoding is unclear ({options}): pass --encoding, or save as UTF-8"
    )


def decode(data: bytes, encoding: str | None) -> tuple[str, str | None]:
    """The text, and the code page if one had to be inferred. `encoding` is for files that are not Unicode."""
    chosen, inferred = _marked(data), None
    try:
        if chosen is None:
            try:
                return data.decode("utf-8"), None
            except UnicodeDecodeError:
                chosen = encoding or (inferred := _code_page(data))
        return data.decode(chosen), inferred
    except LookupError:
        raise UnreadableError(
            f"--encoding is '{encoding}', which is unknown: give one such as cp1252"
        ) from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise UnreadableError(
            f"line {line} is not valid {chosen}: pass the right --encoding, or save the file as UTF-8"
        ) from None
