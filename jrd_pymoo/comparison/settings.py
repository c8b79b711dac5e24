"""A study's settings as flat text, so that a resumed study can name what differs."""

import dis
import functools
import hashlib
import inspect
import sys
from collections.abc import Iterator, Mapping
from types import CodeType, FunctionType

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


def _code_parts(code: CodeType) -> dict[str, object]:
    """What a function's text says, with that of the functions and comprehensions within it."""
    inner = [_code_parts(part) for part in code.co_consts if isinstance(part, CodeType)]
    texts = [part for part in code.co_consts if isinstance(part, str | tuple | frozenset)]
    # Byte code, and what goes with it, is comparable only within one version of Python.
    version = sys.implementation.cache_tag
    return {
        "constants": [part for part in code.co_consts if isinstance(part, int | float)],
        f"code_{version}": _digest(code.co_code.hex()),
        f"words_{version}": {"names": code.co_names, "texts": texts, "inner": inner},
    }


def _globals_in(code: CodeType) -> set[str]:
    own = {step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"}
    return own.union(*(_globals_in(part) for part in code.co_consts if isinstance(part, CodeType)))


def _function_parts(function: FunctionType, with_globals: bool) -> dict[str, object]:
    parts = _code_parts(function.__code__) | {"defaults": function.__defaults__, "keywords": function.__kwdefaults__}
    parts["closure"] = [cell.cell_contents for cell in function.__closure__ or ()]
    for name in sorted(_globals_in(function.__code__) & set(function.__globals__)) if with_globals else ():
        value = function.__globals__[name]
        is_foreign = inspect.isroutine(value) and value.__module__ != function.__module__
        if not (is_foreign or inspect.ismodule(value) or inspect.isclass(value)):
            parts[f"global {name}"] = value
    return parts


def _parts(value: object, with_globals: bool) -> Mapping[str, object]:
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
        return _function_parts(value, with_globals)
    if inspect.isclass(value) or inspect.ismodule(value):
        return {}
    if hasattr(value, "to_numpy"):
        return {"values": value.to_numpy()}
    state = value.__getstate__()
    called = {"call": type(value).__call__} if with_globals and inspect.isfunction(type(value).__call__) else {}
    if not isinstance(state, dict):
        return called
    # What is cached says how an object was used, not what it is.
    members = {name: getattr(type(value), name, None) for name in state}
    return called | {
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
            # A model's functions may read their data from globals; an algorithm's callback may keep its log there.
            with_globals = any(isinstance(outer, JRDProblem) for outer in above)
            for name, part in _parts(value, with_globals).items():
                yield from describe(f"{path}.{name.lstrip('_')}", part, (*above, value))


def differences(saved: Mapping[str, str], current: Mapping[str, str]) -> list[str]:
    """Settings that only one side has are passed over: libraries add attributes between releases."""
    changed = [path for path in current if saved.get(path, current[path]) != current[path]]
    changed.sort(key=lambda path: path.count("."))
    return [f"{shorten(p, 80)} was {shorten(saved[p], 70)}, now {shorten(current[p], 70)}" for p in changed]
