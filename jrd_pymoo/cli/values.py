"""The values of flags."""

import re
from argparse import Action, ArgumentError, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _numbers(text: str, separators: str, example: str) -> list[float]:
    try:
        return [float(part) for part in re.split(f"[{separators}]", text)]
    except ValueError:
        raise ArgumentTypeError(f"{text!r} cannot be read: give {example}") from None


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


class Pairs(Action):
    """Gathers NAME=VALUE into a dictionary. A name that is given again collects a list of values."""

    def __call__(self, parser: ArgumentParser, options: Namespace, text: object, flag: str | None = None) -> None:
        # A header may hold "=", and so may an item's name.
        name, _, value = str(text).partition("=") if self.dest == "columns" else str(text).rpartition("=")
        if not name or not value:
            raise ArgumentError(self, f"{text!r} cannot be read: give {self.metavar}")
        pairs = getattr(options, self.dest) or {}
        name = name.strip().replace("-", "_") if self.dest == "columns" else name
        if self.dest == "exchange_rates":
            try:
                pairs[name] = float(value)
            except ValueError:
                raise ArgumentError(self, f"{text!r} has no number: give {self.metavar}") from None
        else:
            pairs[name] = [*pairs.get(name, ()), value] if self.dest == "columns" else value
        setattr(options, self.dest, pairs)
