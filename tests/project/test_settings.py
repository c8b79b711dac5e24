import json
import tomllib
from datetime import date
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import jrd_pymoo as jrd
from jrd_pymoo.cli.parser import build_parser
from jrd_pymoo.project import settings
from jrd_pymoo.project.refresh import Wish, refresh
from tests.shop import day
from tests.week import Shop

pytestmark = pytest.mark.usefixtures("short_trials")
OF_ONE_RUN = {"command", "example", "plan", "out", "date", "approve", "json", "quiet", "all_notes"}
OF_RESEARCH = {"algorithm", "pop_size", "generations"}


def answer(run, command):
    status, out, err = run(command + " --json")
    assert status == 0, err
    return json.loads(out)


def add(line):
    Path("jrd.toml").write_text(Path("jrd.toml").read_text() + line + "\n")


def test_the_manuals_example_is_read(tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "project.md").read_text(encoding="utf-8")
    (tmp_path / "jrd.toml").write_text(manual.partition("```toml")[2].partition("```")[0])
    found = settings.arguments_of(settings.load(tmp_path / "jrd.toml"), tmp_path)
    assert found["holding_rate"] == 0.25 and found["history"][1] == tmp_path / "sales-2027.csv"
    assert found["columns"] == {"stock.on_hand": ["Free stock"], "stock.unused": ["Minimum"]}


def test_every_flag_is_a_setting():
    flags = {name for command in ("solve", "backtest", "orders") for name in vars(build_parser().parse_args([command]))}
    assert flags - OF_ONE_RUN - OF_RESEARCH == set(settings.READERS)


@pytest.mark.parametrize("kind", ["--excel", "--model fuzzy"])
def test_a_template_needs_no_flags(run, kind):
    run(f"template . {kind}")
    assert "no plan yet" in run("orders")[2]
    assert run("solve --start 2027-01-04 --points 4")[0] == 0
    assert answer(run, "orders --date 2027-01-04")["lines"]["item"]
    err = run("backtest")[2]
    assert Path("backtest/backtest.html").exists() if kind == "--excel" else "--history is missing" in err
    assert Path("plan/report.html").exists() and Path("orders/odoo.csv").exists()


def test_settings_give_what_flags_do_and_flags_win(run):
    run("template .")
    add("points = 4")
    flags = "items.csv --suppliers suppliers.csv --distances distances.csv --history history.csv --points 4"
    flags += " --cost-per-distance 0.5 --cycle weeks"
    by_flags = answer(run, f"solve {flags} --major-cost 300 --shortage-price 20")
    assert not Path("plan").exists()
    assert answer(run, "solve --major-cost 300 --shortage-price 20")["plan"] == by_flags["plan"]
    assert "the fill rate of jrd.toml holds here" in run("orders")[2]
    add("max_order_quantity = 500")
    assert "have changed since it was made" in run("orders")[2]


@pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")
def test_a_command_that_was_complete_before_is_as_it_was(run):
    run("template .")
    status, _, err = run("solve items.csv --suppliers suppliers.csv --points 4 --out own")
    plan = jrd.load_plan("own/plan.json")
    assert status == 0 and "jrd.toml is not used" in err and plan.instance.major_cost == 0
    assert (
        answer(run, "orders own --stock stock.csv")["lines"]["quantity"]
        == (jrd.propose_orders(plan, "stock.csv").table()["quantity"])
    )
    assert not Path("journal.sqlite").exists() and not Path("orders").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("majer_cost = 1", "'majer_cost', which is no setting: write major_cost"),
        ('minor_cost = "five"', "jrd.toml, minor_cost: 'five' cannot be read"),
        ("minor_cost = -1", "jrd.toml: minor_cost is -1"),
        ("minor_cost = [1, 2]", "give one number"),
        ("minor_cost = nan", "minor_cost is nan"),
        ('stagger = "no"', "true or false"),
        ("max_cost = 9000", "both max_cost and fill_rate"),
        ("lead_time = 14 days", "line 13"),
        ('columns = "Qty"', "under a line [columns]"),
        ('[columns.stock]\non_hands = "A"', "'on_hands'"),
        ('events = "nowhere.csv"', "nowhere.csv: cannot be opened"),
    ],
)
def test_bad_settings(run, line, message):
    run("template .")
    add(line)
    status, out, err = run("solve")
    assert (status, out) == (2, "") and message in err and not Path("plan").exists()


@pytest.mark.parametrize(("text", "message"), [("", "has no version"), ("format_version = 2", "upgrade jrd-pymoo")])
def test_the_version_is_checked(run, text, message):
    Path("jrd.toml").write_text(text)
    assert message in run("solve")[2] and message in run("app --no-browser")[2]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_saving_keeps_what_was_written_by_hand(tmp_path, encoding):
    text = "format_version = 1\n# Agreed with the owner\nmajor-cost = 80  # a van\n"
    text += 'buyer = "Café"\n[columns]\nitem = "Nr"\n'
    (path := tmp_path / "jrd.toml").write_text(text, encoding=encoding)
    new = settings.changed(settings.load(path), {"major_cost": 90, "buyer": None, "stock": "stock.csv"})
    saved = settings.as_text(new, path)
    assert "# Agreed with the owner\nmajor-cost = 90  # a van" in saved
    assert tomllib.loads(saved) == {
        "format_version": 1,
        "major-cost": 90,
        "stock": "stock.csv",
        "columns": {"item": "Nr"},
    }


@given(st.text(st.characters(exclude_categories=["Cs"]), min_size=1))
def test_any_text_is_saved_as_it_is(text):
    given = {"buyer": text, "life_cycle": {text: "stopped"}, "columns": {"stock": {"unused": [text]}}}
    assert tomllib.loads(settings.as_text(given)) == {"format_version": 1} | given


def test_a_column_of_one_table_does_not_stop_another_command(run):
    run("template .")
    Path("stock.csv").write_text("item,Shelf,Minimum\nitem 1,1,9\nitem 2,2,9\nitem 3,3,9\nitem 4,4,9\n")
    add('points = 4\n[columns]\non_hand = "Shelf"\n[columns.stock]\nunused = "Minimum"')
    add('[columns.history]\nquantity = "Qty"')
    status, _, err = run("solve")
    assert status == 0 and "'Qty' was chosen for quantity, but is not there" in err
    content = answer(run, "orders")
    assert sorted(content["lines"]["stock_position"]) == [1, 2, 3, 4]
    assert not any("Minimum" in note for note in content["notes"])


def test_the_commands_go_on_with_the_desks_trial_on_old_sales(run):
    shop, end = Shop(Path.cwd()), (date.today() - day(0)).days - 300
    shop.write_project()
    shop.export(end, [5, 6, 7], first=end - 60)
    refresh(shop.folder, Wish(shop.project.settings())).sheet.record()
    assert run("solve")[0] == 0
    orders = answer(run, "orders")
    assert orders["date"] == str(day(end)) and len(orders["lines"]["item"]) == 3
