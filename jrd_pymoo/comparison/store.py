"""A study on disk: study.json, and one JSON file under runs/ for each finished run."""

import hashlib
import json
from dataclasses import asdict
from pathlib import Path
from typing import TypedDict, cast

from ..basics.files import read_versioned, write_files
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
    def __init__(self, folder: Path, settings: dict[str, str]) -> None:
        self._folder = folder
        path = folder / "study.json"
        if not path.exists():
            if any((folder / "runs").glob("*.json")):
                raise ValueError(f"{folder} holds runs but no study.json to say of what: choose another folder")
            write_files({path: json.dumps({"format_version": FORMAT_VERSION, "settings": settings}, indent=0)})
        elif changed := differences(cast(dict[str, str], _read(path).get("settings", {})), settings):
            raise ValueError(
                f"{folder} holds a study with other settings: {'; '.join(changed[:4])}. "
                "Restore them, or choose another folder"
            )

    def _path(self, key: Key) -> Path:
        return self._folder / "runs" / f"{hashlib.sha256(json.dumps(key).encode()).hexdigest()[:20]}.json"

    def load(self, key: Key) -> Run | None:
        if not (path := self._path(key)).exists():
            return None
        content = _read(path)
        try:
            return Run(**cast(StoredRun, content["run"]))
        except (KeyError, TypeError):
            raise ValueError(f"{path} is damaged: delete it, and that run is made again") from None

    def save(self, key: Key, run: Run) -> None:
        content = {"format_version": FORMAT_VERSION, **key._asdict(), "run": asdict(run)}
        write_files({self._path(key): json.dumps(content)})
