"""
Ranks over several problems
===========================

A very small study, and its critical-difference plot. A bar joins algorithms that the test cannot tell apart.
"""

import jrd_pymoo as jrd

problems = ["wang", "dents-4", "dents-6", "weeks-6"]
algorithms = {"DE": jrd.DE(20), "HDE": jrd.HDE(20), "MemeticHDE": jrd.MemeticHDE(20)}
study = jrd.compare(problems, algorithms, seeds=2, evaluations=120, workers=1, progress=False)
study.plot_ranks("igd_plus").figure.set_size_inches(6.4, 2.4)
