"""A study's settings as flat text, so that a resumed study can name what differs. `probes` finds the rest."""

import functools
import hashlib
import inspect
from collections.abc import Iterator, Mapping
from numbers import Number

import numpy as np

from ..algorithms.tunable import Tunable
from ..basics.text import shorten
from ..pickles import Portable
from ..problems.base import JRDProblem, settings_of, variation_of

_MAX_DEPTH, _LONGEST_TEXT = 14, 60


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:12]


def _scalar(value: object) -> str:
    # Ten digits, because limits computed on another machine may differ in the last few.
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _parts(value: object) -> Mapping[str, object]:
    if isinstance(value, JRDProblem):
        return settings_of(value)
    if isinstance(value, Mapping):
        return {"(keys)": sorted(map(str, value)), **{str(key): part for key, part in value.items()}}
    if isinstance(value, list | tuple):
        return {"(length)": len(value), **{str(i): part for i, part in enumerate(value)}}
    if isinstance(value, functools.partial):
        return {"func": value.func, "args": value.args, **value.keywords}
    if inspect.ismethod(value):
        return {"function": value.__func__, "self": value.__self__}
    if inspect.isfunction(value):
        closure = [cell.cell_contents for cell in value.__closure__ or ()]
        return {"defaults": value.__defaults__, "keywords": value.__kwdefaults__, "closure": closure}
    if isinstance(value, Number):
        return {"value": str(value)}
    if inspect.isclass(value) or inspect.ismodule(value):
        return {}
    if hasattr(value, "to_numpy"):
        return {"values": value.to_numpy()}
    state = value.__getstate__()
    if isinstance(state, tuple) and len(state) == 2 and isinstance(state[1], dict):
        # The second holds the slots.
        state = (state[0] or {}) | state[1]
    if not isinstance(state, dict):
        return {}
    # What is cached says how an object was used, not what it is.
    members = {name: getattr(type(value), name, None) for name in state}
    return {
        name: getattr(value, name) if isinstance(members[name], Tunable) else part
        for name, part in state.items()
        if name != "cache" and not isinstance(members[name], functools.cached_property)
    }


def describe(path: str, value: object, above: tuple[object, ...] = ()) -> Iterator[tuple[str, str]]:
    """(path, text) for an object and everything that it holds, within the objects `above` it."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.ravel().tolist() if value.ndim else value.item()
    if isinstance(value, range):
        value = list(value)
    if isinstance(value, set | frozenset):
        value = sorted(map(str, value))
    if value is None or isinstance(value, str | int | float):
        yield path, _scalar(value)
    elif isinstance(value, list | tuple) and all(isinstance(part, str | int | float) for part in value):
        text = ", ".join(map(_scalar, value))
        yield path, f"[{text}]" if len(text) <= _LONGEST_TEXT else f"{len(value)} values, digest {_digest(text)}"
    else:
        public_type = next(
            cls.__name__ for cls in type(value).__mro__ if cls is not Portable and cls.__name__[0] != "_"
        )
        # A study from before variants existed has none of their settings, so the name itself must differ.
        yield path, getattr(value, "__qualname__", public_type) + " variant" * bool(variation_of(value))
        if not any(value is outer for outer in above) and len(above) < _MAX_DEPTH:
            for name, part in _parts(value).items():
                yield from describe(f"{path}.{name.lstrip('_')}", part, (*above, value))


def differences(saved: Mapping[str, str], current: Mapping[str, str]) -> list[str]:
    """Settings that only one side has are passed over: libraries add attributes between releases."""
    changed = [path for path in current if saved.get(path, current[path]) != current[path]]
    changed.sort(key=lambda path: path.count("."))
    return [f"{shorten(p, 80)} was {shorten(saved[p], 70)}, now {shorten(current[p], 70)}" for p in changed]
