"""Faults and notes, which name flags, put in the desk's words and beside the controls that settle them."""

import re
from functools import partial

from ...basics.notices import by_level
from ...basics.text import counted
from ...project.previews import with_column
from ...project.settings import key_of
from ..desk import Desk
from .form import SETTINGS, control
from .parts import box, bullets, button, folded, text
from .tables import KINDS, field_title

_COLUMN = re.compile(r'(?:pass |with |as with )?--column (\w+)="([^"]*)"')
_FLAG = re.compile(r"(pass )?--([a-z][a-z-]+)")
# The list beside the message has the choices that these flags are followed by.
_CHOICES = re.compile(r"(--(?:date-order|decimal|blank-stock|prefer-supplier)) \w+(?: or (?:\1 )?\w+)*")
_ELSEWHERE = {"date": "the date on Orders", "fill_rate": "the fill rate on Plan"}
_VAGUE_SOURCES = ("history", "date", "journal", "start")
_MOST_FAULTS = 20


def in_desk_words(desk: Desk, message: object) -> str:
    def for_column(found: re.Match[str]) -> str:
        if found[2] == "HEADER" or found[1] == "FIELD":
            return "with " * ("with" in found[0]) + "the list above its column"
        return f"{'by taking' if 'with' in found[0] else 'take'} '{found[2]}' as {field_title(found[1])}"

    def for_flag(found: re.Match[str]) -> str:
        if (name := key_of(found[2])) in SETTINGS:
            return f"{'set ' * bool(found[1])}\u201c{SETTINGS[name].title}\u201d"
        if name in KINDS:
            return f"a file of {KINDS[name].lower()}"
        return _ELSEWHERE.get(name, f"{'set ' * bool(found[1])}{name} in jrd.toml")

    words = _CHOICES.sub(r"\1", desk.short_paths(message))
    words = _FLAG.sub(for_flag, _COLUMN.sub(for_column, words))
    source, colon, rest = words.partition(": ")
    words = (rest[:1].upper() + rest[1:] if source in _VAGUE_SOURCES else words) if colon else words
    first = words.partition(" is ")[0]
    return f"\u201c{SETTINGS[first].title}\u201d{words.removeprefix(first)}" if first in SETTINGS else words


def _column_buttons(desk: Desk, message: str) -> None:
    """For the columns that a message suggests, or doubts, in the table that it is about."""
    for (name, kind), preview in desk.latest.previews.items():
        if not message.startswith(str(desk.project.folder / name)):
            continue
        choices = [(field, header) for field, header in _COLUMN.findall(message) if header in preview.header]
        for field, header in choices:
            chosen = with_column(desk.draft, kind, header, "" if field == "FIELD" else field, preview.header)
            words = f"'{header}' does not matter" if field == "FIELD" else f"Take '{header}' as {field_title(field)}"
            button(words, partial(desk.ask, chosen))


def to_settle(desk: Desk, messages: list[str], are_faults: bool) -> None:
    for message in messages[:_MOST_FAULTS]:
        with box("message fault" if are_faults else "message"):
            text("p", in_desk_words(desk, message))
            with box("bar"):
                _column_buttons(desk, message)
                flags = dict.fromkeys(key_of(flag) for _, flag in _FLAG.findall(message))
                for name in (name for name in flags if name in SETTINGS):
                    control(desk, name)
                if not are_faults:
                    button("Leave it so", partial(desk.accept, message))
    if len(messages) > _MOST_FAULTS:
        text("p", f"There are {len(messages) - _MOST_FAULTS:,} more.")


def other_notes(desk: Desk, to_decide: list[str]) -> None:
    texts = by_level(desk.latest.notices)
    accepted = [note for note in texts["decision"] if note not in to_decide]
    if notes := [*accepted, *texts["assumed"], *texts["routine"]]:
        with folded(f"What was assumed or left out ({counted(len(notes), 'note')})"):
            bullets(in_desk_words(desk, note) for note in notes)
