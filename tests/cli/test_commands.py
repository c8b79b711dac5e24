import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import jrd_pymoo as jrd

FUZZY = "solve fuzzy/items.csv --major-cost 175:185:255"
FILES = "stochastic/items.csv --suppliers stochastic/suppliers.csv --distances stochastic/distances.csv"
FILES += " --major-cost 100 --cost-per-distance 0.5"


@pytest.fixture(autouse=True)
def _example_files(examples, tmp_path):
    for model in ("fuzzy", "stochastic"):
        shutil.copytree(examples / model, tmp_path / model)


def answer(run, command):
    status, out, err = run(command + " --json")
    assert status == 0, err
    return json.loads(out)


def test_json(run):
    content = answer(run, f"{FUZZY} --budget 5000 --weights 0.44,0.56")
    assert (content["format_version"], content["gap"], len(content["front"])) == (1, 0, 100)
    assert content["plan"]["cycle_time"] == pytest.approx(0.196721, abs=1e-6)
    assert [(item["item"], item["k"]) for item in content["plan"]["items"]][-1] == ("item 6", 3)


@pytest.mark.parametrize(
    ("command", "key", "value"),
    [
        (f"{FUZZY} --credibility 95%", "credibility", 0.95),
        (f"{FUZZY} --credibility 0.95 --cycle days", "credibility", 0.95),
        (f"{FUZZY} --cycle weeks --multipliers powers-of-two", "cycle_days", 70),
        (f"{FUZZY} --cycle 30,60 --multipliers divisors:12", "cycle_days", 60),
        (f"{FUZZY} --budget 5000 --algorithm ga --generations 100", "cost", 4828.89),
        (f"solve {FILES} --shortage-price 25", "cost", 8567.0833),
        (f"solve {FILES} --fill-rate 0.999", "fill_rate", 0.999),
        (f"solve {FILES} --max-cost 8500 --time-limit 60", "cost", 8500),
        (f"solve {FILES} --shortage-price 0 --algorithm MemeticHDE --generations 20", "cost", 7635.333),
    ],
)
def test_choices(run, command, key, value):
    assert answer(run, command)["plan"][key] == pytest.approx(value, rel=1e-4)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("solve missing.csv --major-cost 1", "missing.csv: cannot be opened"),
        ("solve fuzzy --major-cost 1", "fuzzy: cannot be opened"),
        ("solve fuzzy/items.csv", "--major-cost is missing"),
        ("solve fuzzy/items.csv --major-cost 3:2:1", "in order"),
        ("solve fuzzy/items.csv --major-cost 1,000", "cannot be read"),
        (f"{FUZZY} --budget nan", "budget is nan"),
        (f"{FUZZY} --budget 5000 --credibility 0.99", "raise the budget to"),
        (f"{FUZZY} --fill-rate 0.9", "--fill-rate does not apply"),
        (f"{FUZZY} --weights 1,2", "--budget is missing"),
        (f"solve {FILES.split(' --cost-per')[0]}", "--cost-per-distance is missing"),
        (f"{FUZZY} --out plan --start tomorrow", "start is 'tomorrow'"),
        (f"{FUZZY} --out plan --horizon 0", "--horizon is 0"),
        (f"{FUZZY} --out fuzzy/items.csv/plan", "is a file"),
        (f"solve {FILES} --budget 9000", "fuzzy model"),
        (f"solve {FILES} --algorithm hde --cycle days", "--cycle is for"),
        ("solve --example stochastic --budget 1", "does not apply"),
        ("simulate missing.json", "missing.json"),
        ("compare --problem nothing", "nothing"),
        ("compare --example fuzzy --algorithms hde,best", "'best'"),
    ],
)
def test_bad_input(run, command, message):
    status, out, err = run(command)
    assert (status, out) == (2, "") and message in err
    assert not Path("plan").exists()


def test_inputs_are_never_overwritten(run):
    original = shutil.copy("fuzzy/items.csv", "plan.csv")
    status, _, err = run("solve plan.csv --major-cost 200 --out .")
    assert status == 2 and "would be overwritten" in err
    assert Path(original).read_bytes() == Path("fuzzy/items.csv").read_bytes()
    assert [run("template mine")[0], run("template mine")[0]] == [0, 2]


@pytest.mark.parametrize("model", ["fuzzy", "stochastic"])
@pytest.mark.parametrize("excel", ["", "--excel"])
def test_from_template_to_simulation(run, model, excel):
    command = run(f"template . --model {model} {excel}")[1].splitlines()[-1].strip().removeprefix("jrd ")
    status, out, _ = run(command)
    assert status == 0 and all(words in out for words in ("(the default)", "Proven gap", "on its own", "every time"))
    evaluate = command.replace("solve", "evaluate").removesuffix("--out plan")
    assert answer(run, evaluate + ("" if excel else "--policy policy.csv"))["saving"] > 100
    again = answer(run, evaluate + "--policy plan/plan.csv")
    assert again["plan"]["cost"] == pytest.approx(jrd.load_plan("plan/plan.json").cost)
    assert again["saving"] == pytest.approx(0, abs=0.01)
    cost = answer(run, "simulate plan --periods 200")["cost"]
    assert cost["mean"] == pytest.approx(cost["model"], rel=0.005)


def test_compare(run):
    status, out, _ = run(f"compare {FILES} --algorithms hde,solve --seeds 2 --evaluations 1000 --workers 1 --out study")
    assert status == 0 and "proved to 0.1%" in out
    assert Path("study/1-items-fronts.png").exists() and Path("study/summary.tex").exists()


def test_help_loads_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "jrd_pymoo", "--help"], capture_output=True, text=True
    )
    assert "simulate" in done.stdout and "numpy" not in done.stderr


def test_version(run):
    assert run("--version")[:2] == (0, f"jrd {jrd.__version__}\n")


def test_every_output_leads_with_what_is_proved_of_the_chosen_plan(run):
    lines = run(f"solve {FILES} --fill-rate 99% --out plan")[1].splitlines()
    content = json.loads(Path("plan/plan.json").read_text())
    assert lines[1] == content["proof"] and lines[1] in Path("plan/report.html").read_text()
    assert "more than the cheapest plan that serves as well" in lines[1]
    assert list(content)[1] == "plan_gap" and 0 < content["plan_gap"] < 1e-4
    assert answer(run, f"solve {FILES} --algorithm hde --generations 20")["plan_gap"] is None
