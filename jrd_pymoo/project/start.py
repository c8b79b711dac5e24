"""How a project begins: with the usual costs, and perhaps with sample data."""

from datetime import date
from pathlib import Path

from ..basics.files import write_files
from ..examples.shop import shop_tables
from ..models.fields import WHERE_PRICED
from ..tables.output.text import csv_file
from .folder import EXPORTS, Project
from .settings import Settings

USUAL: Settings = {
    "major_cost": 100,
    "minor_cost": 5,
    "holding_rate": "25%",
    "holding_cost": 1,
    "lead_time": "14 days",
    "shortage_weight": WHERE_PRICED,
    "cycle": "weeks",
    "fill_rate": "95%",
}
_SAMPLE = {kind: f"{EXPORTS}/sample/{kind}.csv" for kind in ("items", "suppliers", "history", "stock")}


def write_sample(folder: Path) -> Settings:
    write_files({folder / _SAMPLE[kind]: csv_file(table) for kind, table in shop_tables(date.today()).items()})
    return {**_SAMPLE, "history": [_SAMPLE["history"]], **USUAL, "major_cost": 0, "unserved": "waits"}


def is_sample(settings: Settings) -> bool:
    return settings.get("items") == _SAMPLE["items"]


def remove_sample(project: Project) -> None:
    """With its plan and its journal, so that no trial order mixes with real ones. The settings go last."""
    tables = [project.folder / name for name in _SAMPLE.values()]
    for path in (project.journal.path, project.plan_path, *tables, project.settings_path):
        path.unlink(missing_ok=True)
