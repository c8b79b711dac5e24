"""The names of flags, and the flags that gather pairs."""

from argparse import Action, ArgumentError, ArgumentParser, Namespace


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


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
