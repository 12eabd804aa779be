import timeit
from collections.abc import Callable


def seconds(job: Callable[[], object], repeats: int = 5) -> float:
    """The quickest of several runs, which is the one least disturbed by the rest of the machine."""
    return min(timeit.repeat(job, number=1, repeat=repeats))


def report(name: str, ours: float, baseline: str, theirs: float, goal: str = "") -> None:
    """Print a ratio. `goal` is ">= n" for a speed-up, or "<= n" for a cost."""
    ratio = ours / theirs if goal.startswith("<=") else theirs / ours
    words = "times the cost of" if goal.startswith("<=") else "times quicker than"
    verdict = ""
    if goal:
        limit = float(goal[2:])
        met = ratio <= limit if goal.startswith("<=") else ratio >= limit
        verdict = f"  [goal {goal}: {'met' if met else 'MISSED'}]"
    print(
        f"{name}: {1e3 * ours:.1f} ms, "
        f"{ratio:,.{0 if ratio > 20 else 2}f} {words} {baseline} ({1e3 * theirs:.0f} ms){verdict}"
    )
