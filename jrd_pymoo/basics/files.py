"""Writing files so that a reader never sees half of one, and reading versioned ones back."""

import json
import os
import shutil
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path

from .text import shorten


def refuse_inputs(targets: Iterable[Path], inputs: Iterable[Path]) -> None:
    sources = [path for path in inputs if path.exists()]
    for target in targets:
        if target.exists() and any(target.samefile(source) for source in sources):
            raise ValueError(f"{target} is one of the inputs and would be overwritten: choose another folder")


def _beside(target: Path, scratch: list[Path]) -> Path:
    scratch.append(target.with_name(f".{uuid.uuid4().hex}.part"))
    return scratch[-1]


def write_files(contents: Mapping[Path, str | bytes], inputs: Iterable[Path] = ()) -> list[Path]:
    """All or none: each file is written beside its place, and if one cannot be moved in, the old ones are put back."""
    refuse_inputs(contents, inputs)
    for target in contents:
        if target.is_dir():
            raise ValueError(f"{target} is a folder, where a file should go: move it or choose another place")
    scratch, drafts, replaced = list[Path](), dict[Path, Path](), dict[Path, Path | None]()
    try:
        for target, content in contents.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            drafts[target] = _beside(target, scratch)
            with drafts[target].open("xb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
        for target, draft in drafts.items():
            try:
                old = Path(shutil.copy2(target, _beside(target, scratch))) if target.exists() else None
                draft.replace(target)
            except PermissionError:
                cure = "close it in Excel or wherever it is open, or check its permissions"
                raise PermissionError(f"{target} cannot be replaced, so nothing was written: {cure}") from None
            replaced[target] = old
    except BaseException as error:
        for done, old in replaced.items():
            if old:
                old.replace(done)
            else:
                done.unlink()
        if isinstance(error, OSError) and error.filename and Path(error.filename) in scratch:
            error.filename, error.filename2 = str(target), None
        raise
    finally:
        for path in scratch:
            path.unlink(missing_ok=True)
    return list(contents)


def read_versioned(path: str | os.PathLike[str], version: int, complaint: str) -> dict[str, object]:
    """A JSON object of this `format_version` or an earlier one. `complaint` says what is wrong with one without."""
    try:
        content = json.loads(Path(path).read_bytes())
        found = content["format_version"]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise ValueError(f"{path} {complaint}") from None
    if found not in range(1, version + 1):
        raise ValueError(f"{path} has format version {shorten(found)}, unknown to this release: upgrade jrd-pymoo")
    return content
