"""Numbers as Excel shows them, where that says more: a code shown as 00123 is stored as 123, and 20% as 0.2."""

import re
from functools import lru_cache

from ..cells import coded

_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])+')
# Text in quotation marks or after a backslash; padding and colours, which show nothing; and a symbol.
_TOKEN = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]|(General|.)')
_UP_TO = re.compile(r"\[<(=?)(\d+)\]")
_DIGITS = ("0", "#", "General")


@lru_cache(maxsize=100_000, typed=True)
def as_shown(value: object, number_format: str) -> object:
    if not isinstance(value, int | float) or isinstance(value, bool):
        return value
    first, *others = _SECTION.findall(number_format) or ["General"]
    # The formats of postal codes and telephone numbers have a second form for the long ones.
    limit = _UP_TO.search(first)
    tokens = _TOKEN.findall(others[0] if limit and others and value >= int(limit[2]) + len(limit[1]) else first)
    symbols = "".join(symbol for *_, symbol in tokens).replace("General", "#")
    if "%" in symbols:
        return f"{value:%}"
    if not re.fullmatch(r"[-+/:() $]*[0#][-+/:() 0#]*|00+\.0+", symbols):
        return value
    places = len(symbols.partition(".")[2])
    if not 0 <= value == round(value, places):
        return value
    text, digits = "", f"{value:.{places}f}".replace(".", "")
    leftmost = next(token for token in tokens if token[2] in _DIGITS)
    for token in reversed(tokens):
        if token[2] in _DIGITS:
            digits, own = ("", digits) if token is leftmost else (digits[:-1], digits[-1:])
            text = (own or "0" * (token[2] == "0")) + text
        else:
            text = "".join(token) + text
    return value if text.strip() == f"{value:.0f}" else coded(text, value)
