"""The preset `uncertain`, and adjusting a plan beside solving afresh. Run `python -m benchmarks.speeds`."""

import statistics

from benchmarks.timing import benchmark, forget, timed
from biocontrol import Scenario, solve
from biocontrol.outcomes.speeds import speeds
from biocontrol.planning.adjusting import adjusted
from biocontrol.planning.comparisons import scaled

UNCERTAIN, FORECAST = Scenario.preset("uncertain"), Scenario.preset("forecast")
LARGE_STATES = ("NY", "PA", "MI", "WI", "ME", "VA", "NC", "ON", "QC")
FACTORS = (0.5, 0.8, 0.85, 0.9, 0.95, 1.1, 1.2, 2.0)
REPEATS = 5


def shares() -> None:
    for states in ([], *([state] for state in LARGE_STATES)):
        slow, fast = speeds(solve(UNCERTAIN.replace(region={"states": states})))
        print(f"{' '.join(states) or 'The range'}: {slow.share_of_best:.0%} if slow, {fast.share_of_best:.0%} if fast")


def times() -> None:
    """Time the two presets in turns, each on a seed of its own, so that sampling is included."""
    seconds: tuple[list[float], list[float]] = ([], [])
    for repeat in range(REPEATS):
        for number, preset in enumerate((UNCERTAIN, FORECAST)):
            forget()
            scenario = preset.replace(sampling={"seed": 1 + 2 * repeat + number})
            seconds[number].append(timed(lambda: solve(scenario))[0])  # noqa: B023
    ours, other = map(statistics.median, seconds)
    print(f"Solving: uncertain {ours:.2f} s, forecast {other:.2f} s, {ours / other:.2f} times", flush=True)


def adjusting() -> None:
    for name, preset in ("uncertain", UNCERTAIN), ("forecast", FORECAST):
        plan = solve(preset)
        for factor in FACTORS:
            scenario = scaled(preset, factor, preset.budgets)
            (quick, kept), (slow, fresh) = timed(lambda: adjusted(plan, scenario)), timed(lambda: solve(scenario))  # noqa: B023
            stay = [len({*one.releases} & {*plan.releases}) for one in (kept, fresh)]
            print(
                f"{name}, budgets x {factor}: {kept.fresh_value / fresh.fresh_value:.1%} of a fresh plan; keeps "
                f"{stay[0]} of {len(plan.releases)} against {stay[1]}; {quick:.2f} s against {slow:.2f} s"
            )


if __name__ == "__main__":
    with benchmark():
        shares()
        times()
        adjusting()
