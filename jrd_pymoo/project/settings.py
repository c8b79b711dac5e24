"""jrd.toml, in which each key is the name of a flag. docs/project.md describes it."""

import difflib
import tomllib
from argparse import ArgumentTypeError
from collections.abc import Callable, Mapping, MutableMapping
from pathlib import Path

from ..basics.text import shorten
from ..models.fields import OPTIONS
from ..tables.options import ANY_TABLE
from . import values

FILE_NAME, FORMAT_VERSION = "jrd.toml", 1
_MAX_BYTES = 10_000_000
# As the file has them, and as the functions take them.
Settings = dict[str, object]
Arguments = dict[str, object]

FILES = (
    *("history", "stock", "items", "suppliers", "open_orders", "price_breaks"),
    *("events", "stockouts", "conversions", "distances", "forecast", "policy"),
)
# The ways to choose a plan from the front, of which one holds at a time.
CRITERIA = ("weights", "max_cost", "credibility", "max_shortage", "fill_rate", "shortage_price", "knee")
_SWITCHES, _LISTS = ("knee", "stagger"), ("history", "locations", "closed", "skip_cleaning")
_TABLES = ("columns", "life_cycle", "exchange_rates")
_NUMBERS = (
    *("minor_cost", "holding_cost", "budget", "cost_per_distance", "max_cost", "max_shortage", "shortage_price"),
    *("time_limit", "z_max", "max_cover_days", "cycle_days", "exchange_rates"),
)
_SHARES = ("holding_rate", "fill_rate", "credibility", "minor_spread", "holding_spread", "delivery_spread")
_TEXTS = (
    *("lead_time", "prefer_supplier", "model", "time_unit", "lead_time_unit", "history_period", "shortage_weight"),
    *("encoding", "decimal", "date_order", "method", "start", "order_days", "unserved", "blank_stock", "buyer"),
    *("locations", "closed", "skip_cleaning", "columns", "life_cycle"),
)
_OF_FIELDS: dict[str, Callable[[str], object]] = {"time": str, "share": values.share}
# How the text of each setting, or of each of its entries, is read.
READERS: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(FILES, Path),
    **{name: _OF_FIELDS.get(field.kind, values.number) for name, field in OPTIONS.items()},
    **dict.fromkeys(_NUMBERS, values.number),
    **dict.fromkeys(_SHARES, values.share),
    **dict.fromkeys(("points", "seed", "horizon"), values.whole),
    **dict.fromkeys((*_TEXTS, *_SWITCHES), str),
    **{read.__name__: read for read in (values.major_cost, values.weights, values.cycle, values.multipliers)},
}
# The flags of these are in the singular.
_OTHER_NAMES = {"column": "columns", "location": "locations", "exchange_rate": "exchange_rates"}
_HEAD = """\
# The settings of this folder, for jrd solve, jrd backtest, jrd orders and jrd app.
# Each key is a flag of those commands, with _ for -, and a flag that you type wins.
"""


def key_of(name: str) -> str:
    name = name.replace("-", "_")
    return _OTHER_NAMES.get(name, name)


def listed_in(value: object) -> list[object]:
    return [] if value is None else list(value) if isinstance(value, list) else [value]


def _entry(name: str, value: object) -> object:
    is_joined = name in ("major_cost", "weights", "cycle", "multipliers")
    if isinstance(value, bool | dict) or value == "" or (isinstance(value, list) and not is_joined):
        raise ArgumentTypeError(f"{shorten(repr(value))} cannot be read: give one number or text")
    return READERS[name]((":" if name == "major_cost" else ",").join(map(str, listed_in(value))))


def _columns(given: Mapping[str, object]) -> dict[str, list[object]]:
    """A field that stands under no table's name holds for each table that has it."""
    found = {}
    for key, value in given.items():
        table, by_field = (key, value) if isinstance(value, dict) else (ANY_TABLE, {key: value})
        for field, headers in by_field.items():
            found[f"{table}.{field}".replace("-", "_")] = [_entry("columns", header) for header in listed_in(headers)]
    return found


def _argument(name: str, value: object) -> object:
    if name in _SWITCHES:
        if not isinstance(value, bool):
            raise ArgumentTypeError(f"{shorten(repr(value))} cannot be read: give true or false")
        return value or None
    if name in _TABLES:
        if not isinstance(value, dict):
            raise ArgumentTypeError(f"{shorten(repr(value))} cannot be read: give its entries under a line [{name}]")
        return _columns(value) if name == "columns" else {key: _entry(name, entry) for key, entry in value.items()}
    if name == "skip_cleaning":
        return [step for entry in listed_in(value) for step in values.words(str(entry))] or None
    return ([_entry(name, entry) for entry in listed_in(value)] or None) if name in _LISTS else _entry(name, value)


def arguments_of(settings: Settings, folder: Path) -> Arguments:
    """Each as its flag would give it, with files found from the folder."""
    found: Arguments = {}
    for name, value in settings.items():
        if name not in READERS:
            guess = difflib.get_close_matches(name, READERS, 1)
            cure = f"write {guess[0]} if you mean that" if guess else "give the name of a flag, such as major_cost"
            raise ValueError(f"{FILE_NAME} has the key '{shorten(name)}', which is no setting: {cure}")
        try:
            found[name] = _argument(name, value)
        except ArgumentTypeError as error:
            raise ValueError(f"{FILE_NAME}, {name}: {error}") from None
    for name in (name for name in FILES if found.get(name)):
        paths = [folder / str(path) for path in listed_in(found[name])]
        found[name] = paths if name in _LISTS else paths[0]
    if len(criteria := [name for name in CRITERIA if found.get(name) is not None]) > 1:
        raise ValueError(f"{FILE_NAME} chooses the plan by both {criteria[0]} and {criteria[1]}: keep one")
    return {name: value for name, value in found.items() if value is not None}


def _text_of(path: Path) -> str:
    if (size := path.stat().st_size) > _MAX_BYTES:
        raise ValueError(f"{path} has {size:,} bytes, past the limit of {_MAX_BYTES:,}: keep tables in their own files")
    data = path.read_bytes()
    try:
        # Notepad may save it with a byte-order mark, or as UTF-16.
        return data.decode("utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig")
    except UnicodeDecodeError:
        raise ValueError(f"{path} is not in UTF-8: save it again with that encoding") from None


def load(path: Path) -> Settings:
    try:
        content = tomllib.loads(_text_of(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        cure = 'write a setting a line, as in lead_time = "14 days", with / in paths'
        raise ValueError(f"{path} cannot be read ({error}): {cure}") from None
    if (version := content.pop("format_version", None)) is None:
        raise ValueError(f"{path} has no version: put format_version = {FORMAT_VERSION} on its first line")
    if str(version) != str(FORMAT_VERSION):
        raise ValueError(f"{path} has format version {shorten(version)}, unknown to this release: upgrade jrd-pymoo")
    return {key_of(name): value for name, value in content.items()}


def as_text(settings: Settings, path: Path | None = None) -> str:
    """If there is a file at the path, its comments and its order are kept."""
    import tomlkit

    is_new = path is None or not path.exists()
    document: MutableMapping[str, object] = tomlkit.parse(
        f"{_HEAD}format_version = {FORMAT_VERSION}\n" if path is None or is_new else _text_of(path)
    )
    keys = {key_of(key): key for key in document if key != "format_version"}
    for name in keys.keys() - settings.keys():
        del document[keys[name]]
    for name, value in settings.items():
        if name not in keys or document[keys[name]] != value:
            document[keys.get(name, name)] = value
    return tomlkit.dumps(document)


def changed(settings: Settings, changes: Mapping[str, object]) -> Settings:
    """None or nothing takes a setting out, and one way to choose the plan takes the place of another."""
    outdated = CRITERIA if any(changes.get(name) is not None for name in CRITERIA) else ()
    merged = {name: value for name, value in settings.items() if name not in outdated} | dict(changes)
    return {name: value for name, value in merged.items() if value not in (None, "", [], {})}
