"""The table of fields is the source of all that concerns an optional field."""

import inspect
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import jrd_pymoo as jrd

USE = """
import contextlib, io, json, pathlib, pickle, warnings
import jrd_pymoo as jrd
from jrd_pymoo.cli import main

warnings.simplefilter("ignore")
items = {"item": ["a", "b"], "demand": [900, 50], "demand_std": [9, 5], "minor_cost": [1, 1], "holding_cost": [9, 9]}
read = jrd.read_instance(items | {"Rest time (days)": [146, None]}, major_cost=5, rest_time="73d")
plan = jrd.solve(read, n_points=2).cheapest()
jrd.save_plan(plan, "plan.json")
jrd.write_template("template")
with contextlib.redirect_stdout(io.StringIO()) as out:
    main("solve --example fuzzy --rest-time 146d --json".split())
print(json.dumps({
    "read": read.rest_time.tolist(),
    "replaced": jrd.load_example("fuzzy").replace(rest_time=2).rest_time[0],
    "intervals": (plan.k * plan.cycle_time).tolist(),
    "broken": jrd.StochasticPlan(read, 0.3, 1, 0).broken_limits()["item"],
    "stored": jrd.load_plan("plan.json") == plan == pickle.loads(pickle.dumps(plan)),
    "version": json.loads(pathlib.Path("plan.json").read_text())["format_version"],
    "template": "rest_time_days: Optional. The least time" in pathlib.Path("template/README.txt").read_text(),
    "flag": min(item["order_interval_days"] for item in json.loads(out.getvalue())["plan"]["items"]),
    "constraints": jrd.StochasticJRD(read, max_cost=None).n_ieq_constr,
}))
"""


def test_a_limit_is_one_row_and_one_rule(tmp_path):
    package = shutil.copytree(Path(jrd.__file__).parent, tmp_path / "jrd_pymoo")
    row = 'rest_time: Annotated[Values, Field("The least time between orders.", 0, "time", since=9)]'
    rule = 'Rule("rest_time", "order_interval", "shortest", "rest times", _TIME),'
    for name, before, line in (("fields", "    pack_size:", row), ("rules", '    Rule("pack_size"', rule)):
        path = package / "models" / f"{name}.py"
        path.write_text(path.read_text().replace(before, f"    {line}\n{before}"))
    found = json.loads(subprocess.check_output([sys.executable, "-c", USE], cwd=tmp_path, text=True))
    assert found.pop("intervals") == pytest.approx([0.4, 0.2]) == found.pop("read")
    assert found.pop("flag") == pytest.approx(146)
    assert found == {"replaced": 2, "broken": ["a"], "stored": True, "version": 9, "template": True, "constraints": 1}


@pytest.mark.parametrize(
    ("function", "option"),
    [
        (jrd.FuzzyInstance, "holding_cost_low"),
        (jrd.StochasticInstance, "vehicle_cost"),
        (jrd.read_instance, "shelf_life"),
        (jrd.simulate, "decimal"),
    ],
)
def test_options_are_listed_and_others_refused(function, option):
    assert inspect.signature(function).parameters[option].kind is inspect.Parameter.KEYWORD_ONLY
    with pytest.raises(TypeError, match=f"unexpected keyword argument '{option}s'"):
        function(**{f"{option}s": 1})


def test_help_needs_no_numpy():
    code = "import sys, jrd_pymoo.cli.parser as p; p.build_parser(); print({'numpy', 'pyarrow'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
