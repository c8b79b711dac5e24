"""Values as they are typed, after a flag or in the settings."""

import re
from argparse import ArgumentTypeError
from collections.abc import Sequence


def _numbers(text: str, separators: str, example: str) -> list[float]:
    try:
        return [float(part) for part in re.split(f"[{separators}]", text)]
    except ValueError:
        raise ArgumentTypeError(f"{text!r} cannot be read: give {example}") from None


def number(text: str) -> float:
    return _numbers(text, "\0", "a plain number, such as 12.5")[0]


def whole(text: str) -> int:
    if not text.isdecimal():
        raise ArgumentTypeError(f"{text!r} cannot be read: give a whole number")
    return int(text)


def major_cost(text: str) -> float | list[float]:
    values = _numbers(text, ":", "a number such as 100, or lowest:likeliest:highest such as 175:185:255")
    return values if len(values) > 1 else values[0]


def weights(text: str) -> list[float]:
    return _numbers(text, ",:", "two weights such as 0.44,0.56")


def share(text: str) -> float:
    """0.95 or 95%."""
    (value,) = _numbers(text.removesuffix("%"), "\0", "a share such as 0.95 or 95%")
    return value / 100 if text.endswith("%") else value


def multipliers(text: str) -> str | Sequence[float]:
    if text == "powers-of-two":
        return text
    example = "powers-of-two, divisors:52, or a list such as 1,2,4"
    if not text.startswith("divisors:"):
        return _numbers(text, ",", example)
    from ..solvers.choices import divisors_of

    try:
        return divisors_of(int(text.removeprefix("divisors:")))
    except ValueError:
        raise ArgumentTypeError(f"{text!r} has no usable horizon: give {example}") from None


def cycle(text: str) -> str | list[float]:
    return text if text.isalpha() else _numbers(text, ",", "days, weeks, or a list of days such as 7,14,28")


def words(text: str) -> list[str]:
    return [word.strip() for word in text.split(",")]
