"""A study's settings as flat text, so that a resumed study can name what differs."""

import functools
import hashlib
import inspect
import sys
from collections.abc import Iterator, Mapping

import numpy as np

from ..basics.text import shorten
from ..pickles import Portable
from ..problems.base import JRDProblem, settings_of

_MAX_DEPTH = 10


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
    if inspect.isfunction(value):
        constants = [c for c in value.__code__.co_consts if isinstance(c, int | float)]
        closed = [cell.cell_contents for cell in value.__closure__ or ()]
        # Byte code is comparable only within one version of Python.
        code = {f"code_{sys.implementation.cache_tag}": _digest(value.__code__.co_code.hex())}
        return {"constants": constants, "defaults": value.__defaults__, "closure": closed, **code}
    state = None if inspect.isclass(value) or inspect.ismodule(value) else value.__getstate__()
    if not isinstance(state, dict):
        return {}
    # What is cached says how an object was used, not what it is.
    return {
        name: part
        for name, part in state.items()
        if name != "cache" and not isinstance(getattr(type(value), name, None), functools.cached_property)
    }


def describe(path: str, value: object, above: tuple[int, ...] = ()) -> Iterator[tuple[str, str]]:
    """(path, text) for an object and everything that it holds."""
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
        yield path, f"[{text}]" if len(text) <= 60 else f"{len(value)} values, digest {_digest(text)}"
    else:
        public_type = next(
            cls.__name__ for cls in type(value).__mro__ if cls is not Portable and cls.__name__[0] != "_"
        )
        yield path, getattr(value, "__qualname__", public_type)
        if id(value) not in above and len(above) < _MAX_DEPTH:
            for name, part in _parts(value).items():
                yield from describe(f"{path}.{name.lstrip('_')}", part, (*above, id(value)))


def differences(saved: Mapping[str, str], current: Mapping[str, str]) -> list[str]:
    """Settings that only one side has are passed over: libraries add attributes between releases."""
    changed = [path for path in current if saved.get(path, current[path]) != current[path]]
    changed.sort(key=lambda path: path.count("."))
    return [f"{shorten(p, 80)} was {shorten(saved[p], 70)}, now {shorten(current[p], 70)}" for p in changed]
