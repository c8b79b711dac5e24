"""A study on disk: study.json, and one JSON file under runs/ for each finished run."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import NoReturn, TypedDict, cast

from pymoo.core.problem import Problem

from ..basics.files import read_versioned, write_files
from ..basics.text import shorten
from .probes import Probe, change_at_probe, change_in_run, probe_of
from .runs import Key, Run, Snapshot
from .settings import differences

FORMAT_VERSION = 1


class StoredRun(TypedDict):
    status: str
    error: str
    trace: list[Snapshot]
    X: list[list[float]]


def _read(path: Path) -> dict[str, object]:
    return read_versioned(path, FORMAT_VERSION, "is damaged or no part of a study: delete it, or choose another folder")


class Store:
    """`study.json` holds the settings, and a probe of each problem that allows one."""

    def __init__(self, folder: Path, settings: dict[str, str], problems: Mapping[str, Problem]) -> None:
        self._folder, self._problems, path = folder, problems, folder / "study.json"
        self._checked: set[str] = set()
        if not path.exists():
            if any((folder / "runs").glob("*.json")):
                raise ValueError(f"{folder} holds runs but no study.json to say of what: choose another folder")
            probes = {name: probe for name, problem in problems.items() if (probe := probe_of(problem))}
            content = {"format_version": FORMAT_VERSION, "settings": settings, "probes": probes}
            write_files({path: json.dumps(content, indent=0)})
            return
        saved = _read(path)
        if changed := differences(cast(dict[str, str], saved.get("settings", {})), settings):
            self._refuse("; ".join(changed[:4]))
        for name, probe in cast(dict[str, Probe], saved.get("probes", {})).items():
            if name in problems and (change := change_at_probe(problems[name], probe)):
                self._refuse(f"problems[{shorten(name)}] evaluates otherwise, as {change}")

    def _refuse(self, change: str) -> NoReturn:
        raise ValueError(
            f"{self._folder} holds a study with other settings: {change}. Restore them, or choose another folder"
        )

    def _path(self, key: Key) -> Path:
        return self._folder / "runs" / f"{hashlib.sha256(json.dumps(key).encode()).hexdigest()[:20]}.json"

    def load(self, key: Key) -> Run | None:
        if not (path := self._path(key)).exists():
            return None
        content = _read(path)
        try:
            run = Run(**cast(StoredRun, content["run"]))
        except (KeyError, TypeError):
            raise ValueError(f"{path} is damaged: delete it, and that run is made again") from None
        if run.X and key.problem not in self._checked:
            self._checked.add(key.problem)
            if change := change_in_run(self._problems[key.problem], run):
                self._refuse(f"problems[{shorten(key.problem)}] evaluates otherwise, as {change}")
        return run

    def save(self, key: Key, run: Run) -> None:
        content = {"format_version": FORMAT_VERSION, **key._asdict(), "run": asdict(run)}
        write_files({self._path(key): json.dumps(content)})
