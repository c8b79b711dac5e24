import copy
import json
import os
import re
from pathlib import Path

import numpy as np
import pytest

import jrd_pymoo as jrd
from jrd_pymoo.basics.files import write_files

STORED = Path(__file__).parents[1] / "stored" / "format-1"


def test_plans_load_back_whole(tmp_path, fuzzy, stochastic_front):
    bell = jrd.FuzzyNumber.from_function(lambda s: 1 - (s - 200) ** 2 / 900, 170, 230)
    many = jrd.StochasticPlan(jrd.random_stochastic(30, 20), 0.1, np.arange(30) % 3 + 1, 1)
    for plan in (jrd.solve(fuzzy.replace(major_cost=bell)).pick(), stochastic_front.pick(), many):
        jrd.save_plan(plan, tmp_path / "plan.json")
        loaded = jrd.load_plan(tmp_path / "plan.json")
        assert loaded == plan and loaded.objectives == plan.objectives


def test_saved_tours_are_the_ones_used(tmp_path):
    path = tmp_path / "plan.json"
    jrd.save_plan(jrd.StochasticPlan(jrd.random_stochastic(18, 18), 0.1, 1, 1), path)
    content = json.loads(path.read_text())
    content["plan"]["tours"] = [list(range(18))]
    path.write_text(json.dumps(content))
    assert jrd.load_plan(path).trip(0).suppliers == tuple(range(18))


def test_version_one_files_still_open(tmp_path):
    assert jrd.load_plan(STORED / "fuzzy.json").cost == pytest.approx(4831.9872)
    assert jrd.load_plan(STORED / "stochastic.json").cost == pytest.approx(8674.9178)
    write_files(
        {
            tmp_path / path.relative_to(STORED / "study"): path.read_bytes()
            for path in (STORED / "study").rglob("*.json")
        }
    )
    study = jrd.compare(jrd.load_example("fuzzy"), jrd.HDE(4), seeds=1, generations=2, workers=1, out=tmp_path)
    (stored,) = (STORED / "study" / "runs").iterdir()
    assert study.runs[0]["seconds"] == json.loads(stored.read_text())["run"]["trace"][-1]["seconds"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("{", "not a saved plan"),
        ("[]", "not a saved plan"),
        ('{"format_version": 99}', "version 99"),
        ('{"format_version": 1}', "damaged"),
    ],
)
def test_other_files(tmp_path, content, message):
    (tmp_path / "plan.json").write_text(content)
    with pytest.raises(ValueError, match=message):
        jrd.load_plan(tmp_path / "plan.json")


def test_a_failed_write_changes_nothing(tmp_path):
    (tmp_path / "a").write_text("old")
    with pytest.raises(OSError):
        write_files({tmp_path / "a": "new", tmp_path / "a" / "b": "cannot be"})
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a", "old")]


@pytest.mark.parametrize("locked", ["plan.csv", "plan.xlsx", "report.html"])
def test_a_file_that_is_open_leaves_the_old_plan_whole(run, monkeypatch, locked):
    def files():
        return {path.name: path.read_bytes() for path in Path("plan").iterdir()}

    def replace(source, target, replace=os.replace):
        if Path(target).name == locked:
            raise PermissionError(13, "Access is denied", str(source), None, str(target))
        replace(source, target)

    run("solve --example fuzzy --out plan")
    before = files()
    monkeypatch.setattr(os, "replace", replace)
    status, _, error = run("solve --example stochastic --points 3 --out plan")
    assert status == 2 and f"{locked} cannot be replaced" in error and "close it" in error
    assert files() == before


def places_in(content, path=()):
    yield path
    parts = (
        content.items() if isinstance(content, dict) else enumerate(content[:1]) if isinstance(content, list) else ()
    )
    for key, part in parts:
        yield from places_in(part, (*path, key))


@pytest.mark.parametrize("name", ["fuzzy", "stochastic"])
def test_no_damage_gives_a_traceback(run, name):
    jrd.save_plan(jrd.solve(jrd.load_example(name), n_points=2).cheapest(), "plan.json")
    whole = json.loads(Path("plan.json").read_text()) | {"calendar": {"start": "2027-01-04", "closed": ["sun"]}}
    Path("stock.csv").write_text("item,on_hand\nitem 1,0\n")
    for *parents, key in list(places_in(whole))[1:]:
        for damage in (7, None, "x", [[]], {"x": 1}, 10**400):
            content = part = copy.deepcopy(whole)
            for parent in parents:
                part = part[parent]
            part[key] = damage
            Path("plan.json").write_text(json.dumps(content))
            status, _, error = run("orders plan.json --stock stock.csv --date 2027-01-04")
            assert status == 0 or (status == 2 and re.search(r"plan\.json|stock\.csv", error)), (parents, key, error)
            assert status == 2 or (key, damage) != ("closed", 7)
