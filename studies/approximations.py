"""Where the stochastic model's approximations show, by simulation."""

import jrd_pymoo as jrd

from .pages import Page

# The case, demand's deviation as a share of its yearly mean, lead time in days, z, and the distribution.
CASES = [
    ("as assumed", 0.03, 7, 2, "normal"),
    ("low z", 0.03, 7, 0, "normal"),
    ("low z, noisy demand", 0.15, 7, 0, "normal"),
    ("long lead time", 0.03, 180, 1, "normal"),
    ("long lead time, noisy demand", 0.15, 180, 1, "normal"),
    ("slightly lumpy", 0.03, 7, 2, "gamma"),
    ("very lumpy", 0.15, 7, 2, "gamma"),
]


def main() -> None:
    page = Page("approximations", "The stochastic model against simulation")
    example, rows, periods = jrd.load_example("stochastic"), [], 20 if page.quick else 4000
    for name, noise, lead_days, z, distribution in CASES:
        instance = example.replace(demand_std=noise * example.demand, lead_time=lead_days / 365)
        plan = jrd.StochasticPlan(instance, 28 / 365, [2, 1, 1, 1], z)
        result = jrd.simulate(plan, distribution=distribution, replications=100, periods=periods, progress=False)
        errors = (
            f"{e.mean / e.model - 1:+.1%} ± {(e.high - e.mean) / e.model:.1%}" for e in (result.cost, result.shortage)
        )
        rows.append([name, f"{noise:.0%}", lead_days, z, distribution, *errors])
    page.text(
        f"The example on a four-week cycle with k = 2, 1, 1, 1, in 100 runs of {periods:,} periods. "
        "The last two columns "
        "say how far the simulated value lies from the model's, with a 95% interval."
    )
    page.table(["case", "yearly deviation / demand", "lead time (days)", "z", "demand", "cost", "shortage"], rows)
    page.write()


if __name__ == "__main__":
    main()
