import json
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize
from pymoo.parallelization import StarmapParallelization
from pymoo.problems import get_problem

import jrd_pymoo as jrd
from jrd_pymoo.comparison.statistics import holm


def study(**options):
    problems = {"zdt1": get_problem("zdt1", n_var=4), "jrd": jrd.StochasticJRD(jrd.random_stochastic(9, 3))}
    return jrd.compare(problems, [jrd.HDE(20), jrd.nsga2(30)], **{"seeds": 3, "evaluations": 400, **options})


def results(comparison):
    return [{key: value for key, value in run.items() if key != "seconds"} for run in comparison.runs]


@pytest.fixture(scope="module")
def local():
    return study(workers=1)


def test_measures_are_those_of_a_direct_run(local):
    problem = get_problem("zdt1", n_var=4)
    front = minimize(problem, jrd.HDE(20), ("n_eval", 400), seed=2).F
    run = local.runs[1]
    assert (run["algorithm"], run["seed"], run["front_size"]) == ("HDE", 2, len(front))
    assert run["hypervolume"] == pytest.approx(HV(ref_point=np.array([1.1, 1.1]))(front))
    assert run["spacing"] == pytest.approx(jrd.spacing(front))
    assert {run["evaluations"] for run in local.runs} == {400, 390}
    assert [reference.source for reference in local.references.values()] == [
        "given by the problem",
        "best known",
    ]
    assert local.summary[0]["variance"] == pytest.approx(np.var([r["hypervolume"] for r in local.runs[:3]], ddof=1))


def test_same_results_anywhere(local):
    with ThreadPoolExecutor(2) as executor:
        assert results(study(executor=executor)) == results(local)
    assert results(study()) == results(local)


def test_one_objective_and_rank_tests(fuzzy):
    problem = jrd.InverseWeight(jrd.FuzzyJRD(fuzzy), (0.44, 0.56))
    algorithms = {"good": jrd.MemeticHDE(40), "poor": jrd.DE(40, F=1.9), "solve": "solve"}
    found = jrd.compare(problem, algorithms, seeds=6, generations=20, tolerance=1e-3, workers=1)
    assert found.references["InverseWeight"].source == "proved"
    assert [row["mean"] for row in found.summary if row["measure"] == "success"] == [1, 0, 1]
    assert all(1 <= run["first_success"] <= 20 for run in found.runs[:6])
    test = found.tests[0]
    assert (test["measure"], test["a12"], test["better"]) == ("best", 1, "good")
    assert test["p"] < test["p_holm"] < 0.05


def test_holm():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_failures_are_reported_and_cost_nothing_else(tmp_path):
    class Impossible(Problem):
        def _evaluate(self, x, out):
            out["F"], out["G"] = x, 1 + x[:, 0]

    def crash(run):
        if run.seed == 2:
            os._exit(1)

    problems = {"=<b>$x_1": Impossible(2, 2, 1, xl=0, xu=1), "zdt1": get_problem("zdt1")}
    algorithms = {"fine": jrd.HDE(10), "raises": jrd.HDE(10, callback=lambda run: 1 / 0)}
    found = jrd.compare(problems, algorithms, seeds=2, evaluations=30, workers=1, out=tmp_path)
    assert [run["status"] for run in found.runs[::2]] == ["infeasible", "error", "ok", "error"]
    assert "ZeroDivisionError" in str(found) and (
        found.summary[0]["infeasible"],
        found.summary[0]["mean"],
    ) == (2, 0)
    assert "'=<b>$x_1" in (tmp_path / "runs.csv").read_text()
    assert r"=\textless{}b\textgreater{}\$x\_1" in (tmp_path / "summary.tex").read_text()
    assert r"=\<b\>\$x\_1" in (tmp_path / "tests.md").read_text()
    assert len(list(tmp_path.glob("*.png"))) == 6
    crashing = jrd.compare(problems["zdt1"], jrd.HDE(10, callback=crash), seeds=3, evaluations=30, workers=2)
    assert [run["status"] for run in crashing.runs] == ["ok", "lost", "ok"]


def test_killed_study_resumes(tmp_path):
    command = [
        sys.executable,
        "-m",
        "jrd_pymoo",
        "compare",
        "--problem",
        "zdt1",
        "--algorithms",
        "hde",
        "--json",
    ]
    command += ["--seeds", "10", "--evaluations", "6000", "--workers", "1", "--out", str(tmp_path)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while len(list(tmp_path.glob("runs/*.json"))) < 2 and process.poll() is None:
            time.sleep(0.005)
        process.kill()
    saved = {path: path.read_bytes() for path in tmp_path.glob("runs/*.json")}
    assert 2 <= len(saved) < 10 and all(json.loads(content)["format_version"] == 1 for content in saved.values())
    resumed = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["runs"]
    assert all(path.read_bytes() == content for path, content in saved.items())
    whole = jrd.compare(get_problem("zdt1"), "hde", seeds=10, evaluations=6000, workers=1)
    assert [run["igd_plus"] for run in resumed] == [run["igd_plus"] for run in whole.runs]


def test_other_settings_are_refused_by_name(tmp_path, stochastic):
    problem = jrd.StochasticJRD(stochastic)
    settings = {
        "problems": {"p": problem},
        "algorithms": jrd.HDE(10, F=0.5),
        "seeds": 1,
        "evaluations": 20,
        "workers": 1,
    }
    first = jrd.compare(**settings, out=tmp_path)
    assert jrd.compare(**settings, out=tmp_path).runs == first.runs
    for change, message in [
        ({"evaluations": 30}, "budget was 20 evaluations, now 30"),
        ({"seeds": 2}, r"seeds was \[1\], now \[1, 2\]"),
        ({"algorithms": jrd.HDE(10, F=0.6)}, r"algorithms\[HDE\].F was 0.5, now 0.6"),
        ({"algorithms": jrd.DE(10)}, r"algorithms was \[HDE\], now \[DE\]"),
        ({"problems": {"p": stochastic.replace(major_cost=101)}}, "major_cost was 100, now 101"),
    ]:
        with pytest.raises(ValueError, match=message):
            jrd.compare(**settings | change, out=tmp_path)


def test_dask_cluster_that_loses_a_worker(tmp_path):
    distributed = pytest.importorskip("distributed")
    marker = str(tmp_path / "killed")

    def kill_once(run):
        if run.seed == 2 and not os.path.exists(marker):
            open(marker, "w").close()
            os.kill(os.getpid(), signal.SIGKILL)

    problem, options = get_problem("zdt1"), {"seeds": 4, "evaluations": 400}
    settings = {
        "host": "127.0.0.1",
        "n_workers": 2,
        "threads_per_worker": 1,
        "dashboard_address": "127.0.0.1:0",
    }
    with distributed.LocalCluster(**settings) as cluster:
        found = jrd.compare(problem, jrd.HDE(20, callback=kill_once), **options, scheduler=cluster.scheduler_address)
    assert os.path.exists(marker)
    assert results(found) == results(jrd.compare(problem, jrd.HDE(20), **options, workers=1))


class Squares(ElementwiseProblem):
    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = (x**2).sum()


def test_a_problem_with_a_parallel_runner():
    calls = []
    runner = StarmapParallelization(lambda function, rows: calls.append(1) or [function(*row) for row in rows])
    problem, options = Squares(n_var=3, xl=-1, xu=1, elementwise_runner=runner), {"seeds": 1, "generations": 5}
    here = jrd.compare(problem, jrd.DE(10), **options, workers=1)
    with ThreadPoolExecutor(1) as executor:
        assert results(jrd.compare(problem, jrd.DE(10), **options, executor=executor)) == results(here)
    assert here.runs[0]["status"] == "ok" and len(calls) == 5


def test_solve_does_its_whole_work_in_each_run(fuzzy, monkeypatch):
    problem, made = jrd.InverseWeight(jrd.FuzzyJRD(fuzzy)), []
    make = jrd.FuzzyFront.__init__
    monkeypatch.setattr(jrd.FuzzyFront, "__init__", lambda *arguments: made.append(make(*arguments)))
    jrd.compare(problem, "solve", seeds=3, workers=1)
    assert len(made) == 3


@pytest.fixture(scope="module")
def awkward():
    names = ["λ-DE", "Ωmega ς Ο", "Zürich ąş", "差分进化", "a_b & 50% {x}", "W" * 70, "[best]", "H"]
    algorithms = {name: jrd.HDE(20, F=0.3) if name == "H" else jrd.DE(20, F=1.9) for name in names}
    problems = {"sphere with a long name that must wrap": get_problem("sphere"), "zdt1": get_problem("zdt1", n_var=3)}
    return jrd.compare(problems, algorithms, seeds=8, generations=8, workers=1)


def test_the_table_that_papers_print(awkward):
    header, _, sphere, *_ = awkward.table("medians").splitlines()
    best = [run["best"] for run in awkward.runs if run["algorithm"] == "H" and "best" in run]
    assert header.count("|") == 11 and sphere.count("†") == 7
    assert sphere.endswith(f"**{np.median(best):.5g} ({np.subtract(*np.quantile(best, [0.75, 0.25])):.2g})** |")
    assert "sphere" not in awkward.table("medians", "csv", "spacing")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles_and_fits_the_page(awkward, tmp_path):
    tables = "".join(awkward.table(name, "latex") for name in ("medians", "summary", "tests", "runs"))
    (tmp_path / "a.tex").write_text(r"\documentclass{article}\begin{document}" + tables + r"\end{document}")
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "a.tex"], cwd=tmp_path, capture_output=True)
    assert tables.isascii() and done.returncode == 0 and b"Overfull" not in done.stdout
