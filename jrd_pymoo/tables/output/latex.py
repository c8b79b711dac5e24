"""Tables for LaTeX that fit the page of a plain article, and that pdflatex compiles without any package."""

import unicodedata
from collections.abc import Iterable, Sequence

from .text import Bold, cell_text

_SPECIAL = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    **{char: "\\" + char for char in "&%$#_{}"},
    **{char: "{" + char + "}" for char in "[]*"},
    **{"ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}", "æ": r"\ae{}", "Æ": r"\AE{}"},
    **{"†": r"$^\dagger$", "±": r"$\pm$", "\u00d7": r"$\times$", "≤": r"$\le$", "≥": r"$\ge$", "∞": r"$\infty$"},
    **{"\u2013": "--", "\u2014": "---", "\u2212": "$-$", "\u2019": "'", "\u00b5": r"$\mu$"},
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)
# LaTeX has no command for a Greek letter that looks like a Latin one.
_LIKE_LATIN = {"Alpha": "A", "Beta": "B", "Epsilon": "E", "Zeta": "Z", "Eta": "H", "Iota": "I", "Kappa": "K", "Mu": "M"}
_LIKE_LATIN |= {"Nu": "N", "Omicron": "O", "omicron": "o", "Rho": "P", "Tau": "T", "Chi": "X"}
# In points: the text width of an article, the space between columns, and the widths at which columns wrap.
_PAGE_WIDTH, _COLUMN_GAP, _WIDEST_KEY, _WIDEST_COLUMN = 340, 6, 62, 100
_ROWS_A_PAGE, _BOLD_WIDTH = 45, 1.16


def _character(char: str) -> str:
    if char in _SPECIAL or char.isascii():
        return _SPECIAL.get(char, char)
    base, *marks = list(unicodedata.normalize("NFKD", char))
    if base.isascii() and all(mark in _ACCENTS for mark in marks):
        text = _character(base)
        for mark in marks:
            text = f"\\{_ACCENTS[mark]}{{{text}}}"
        return text
    if "\u0391" <= base <= "\u03c9" and (name := unicodedata.name(base, "")):
        letter = name.split()[-1].lower().replace("lamda", "lambda")
        letter = letter.capitalize() if "CAPITAL" in name else letter
        return _LIKE_LATIN.get(letter, f"$\\{letter}$")
    return f"{{[}}U+{ord(char):04X}{{]}}"


def _character_width(char: str) -> float:
    """In points at the size of a footnote, and no less than the truth."""
    if _character(char).startswith("{[}U"):
        return 38
    if char in " .,:;il'":
        return 3
    if char.isdigit():
        return 4.3
    return 4.8 if "a" <= char <= "z" and char not in "mw" else 8.8


def _width(cell: object) -> float:
    return sum(map(_character_width, cell_text(cell))) * (_BOLD_WIDTH if isinstance(cell, Bold) else 1)


def _cell(cell: object, wraps: bool) -> str:
    must_break = wraps and any(_width(word) > _WIDEST_KEY for word in cell_text(cell).split())
    text = (r"\penalty5000\relax{}" if must_break else "").join(map(_character, cell_text(cell)))
    text = f"\\textbf{{{text}}}" if isinstance(cell, Bold) else text
    return f"\\parbox[t]{{\\hsize}}{{\\raggedright {text}\\strut}}" if wraps else text


def to_latex(header: Sequence[str], rows: Iterable[Iterable[object]], n_keys: int = 1) -> str:
    """A table too wide or too long for a page goes in parts, each with the header and the first `n_keys` columns."""
    lines: list[list[object]] = [list(header), *(list(row) for row in rows)]
    natural = [max(map(_width, column)) for column in zip(*lines, strict=True)]
    widths = [min(width, _WIDEST_KEY if column < n_keys else _WIDEST_COLUMN) for column, width in enumerate(natural)]
    keys = list(range(min(n_keys, len(header))))
    parts = [keys.copy()]
    for column in range(len(keys), len(header)):
        if sum(widths[other] + _COLUMN_GAP for other in (*parts[-1], column)) > _PAGE_WIDTH and parts[-1] != keys:
            parts.append(keys.copy())
        parts[-1].append(column)
    tables = []
    for part in parts:
        wraps = {column: natural[column] > widths[column] for column in part}
        layout = "".join(f"p{{{widths[column]:.0f}pt}}" if wraps[column] else "l" for column in part)
        head, *body = (" & ".join(_cell(line[column], wraps[column]) for column in part) + " \\\\\n" for line in lines)
        tallest = max(int(natural[column] // widths[column]) + 1 if wraps[column] else 1 for column in part)
        count = max(1, _ROWS_A_PAGE // tallest)
        for start in range(0, max(len(body), 1), count):
            content = f"\\hline\n{head}\\hline\n{''.join(body[start : start + count])}\\hline\n"
            tables.append(f"\\noindent\\begin{{tabular}}{{{layout}}}\n{content}\\end{{tabular}}\\par\n")
    return f"{{\\footnotesize\\setlength{{\\tabcolsep}}{{{_COLUMN_GAP // 2}pt}}\n" + "\\medskip\n".join(tables) + "}\n"
