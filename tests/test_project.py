"""The docs, the studies and the wheel."""

import re
import runpy
import shlex
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import jrd_pymoo as jrd
from studies.browsing import chromium

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    code = "\n".join(blocks(page, "python"))
    exec(code, {"__name__": "example"})
    printed = capsys.readouterr().out.splitlines()
    assert printed and all(shown in printed for shown in re.findall(r"^print\(.*\)  # (.*)", code, re.MULTILINE))


def test_readme_commands(run):
    first, second = (block.strip() for block in blocks(ROOT / "README.md", "sh")[:2])
    assert second in (ROOT / ".ci" / "run").read_text()
    Path("jrd_pymoo").symlink_to(ROOT / "jrd_pymoo")
    status, out, _ = run(first.split(".venv/bin/jrd ")[1])
    assert status == 0 and "4,828.89" in out
    assert Path("plan/front.png").read_bytes().startswith(b"\x89PNG")


def test_walk_through(run, monkeypatch):
    lines = "".join(blocks(ROOT / "docs" / "planners.md", "sh")).replace("\\\n", "").splitlines()
    assert len(lines) > 5
    for program, *words in map(shlex.split, lines):
        if program == "cd":
            monkeypatch.chdir(*words)
        else:
            assert (program, run("", *words)[0]) == ("jrd", 0)


def anchors(page):
    headings = re.findall("^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_links_and_names():
    for page in PAGES:
        for link, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)", page.read_text(encoding="utf-8")):
            assert (page.parent / link).exists(), (page.name, link)
            assert not anchor or anchor in anchors(page.parent / link), (page.name, link, anchor)
    interface = (ROOT / "docs" / "interface.md").read_text(encoding="utf-8")
    documented = re.findall(r"`(\w+)`", interface.partition("## Instances")[0].partition("| purpose")[2])
    assert sorted(documented) == jrd.__all__
    assert [name for name in jrd.__all__ if getattr(jrd, name) is None or f"`{name}" not in interface] == []


@pytest.mark.parametrize("name", sorted(page.stem for page in (ROOT / "docs" / "studies").glob("*.md")))
def test_studies_in_quick_mode(name, tmp_path, monkeypatch):
    if name == "desk" and not chromium():
        pytest.skip("chromium is not installed")
    monkeypatch.setattr(sys, "argv", [name, "--quick", "--out", str(tmp_path)])
    runpy.run_module(f"studies.{name}", run_name="__main__")
    published = ROOT / "docs" / "studies"
    assert {path.name for path in tmp_path.iterdir()} == {path.name for path in published.glob(f"{name}*")}
    quick, full = (
        re.findall("^#.*", (folder / f"{name}.md").read_text("utf-8"), re.M) for folder in (tmp_path, published)
    )
    assert quick == full


def test_the_citation_and_the_changelog_name_this_release():
    assert f"\nversion: {jrd.__version__}\n" in (ROOT / "CITATION.cff").read_text()
    assert f"\n## {jrd.__version__.rpartition('.')[0]}\n" in (ROOT / "CHANGELOG.md").read_text()


def test_wheel_works_away_from_the_checkout(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path)
    code = (
        "import sys, jrd_pymoo as jrd; front = jrd.solve(jrd.load_example('stochastic'));"
        "print(jrd.__file__, 'pymoo' in sys.modules); jrd.write_report(front, 'plan');"
        "jrd.get_problem('wang').pareto_front()"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stdout.split() == [str(tmp_path / "jrd_pymoo" / "__init__.py"), "False"]
    assert (tmp_path / "plan" / "report.html").exists() and (tmp_path / "jrd_pymoo" / "py.typed").exists()
