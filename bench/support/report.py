"""Prints figures and verdicts, and keeps the score."""

from collections import Counter
from collections.abc import Callable


class Skipped(Exception):
    """The benchmark lacks an optional input."""


class Failed(Exception):
    """The benchmark could not produce a figure worth reporting."""


class Report:
    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()

    def section(self, name: str, run: Callable[["Report"], None]) -> None:
        """Runs one benchmark. A skip or a failure ends it, but not the ones after it."""
        self.line(f"\n== {name}")
        try:
            run(self)
        except Skipped as reason:
            self.skipped(f"{name}: {reason}")
        except Failed as reason:
            self._verdict("failed", f"{name}: {reason}")

    def line(self, text: str) -> None:
        print(text, flush=True)

    def skipped(self, text: str) -> None:
        self._verdict("skipped", text)

    def at_least(self, what: str, value: float, target: float, unit: str = "") -> None:
        self._target(value >= target, f"{what}: {value:.4g}{unit} (at least {target:g}{unit})")

    def at_most(self, what: str, value: float, target: float, unit: str = "") -> None:
        self._target(value <= target, f"{what}: {value:.4g}{unit} (at most {target:g}{unit})")

    def finish(self) -> int:
        """Prints the totals and returns the exit code."""
        verdicts = ("met", "missed", "failed", "skipped")
        self.line("\n" + ", ".join(f"{self._counts[each]} {each}" for each in verdicts))
        return 1 if self._counts["missed"] or self._counts["failed"] else 0

    def _target(self, met: bool, text: str) -> None:
        self._verdict("met" if met else "missed", text)

    def _verdict(self, verdict: str, text: str) -> None:
        self._counts[verdict] += 1
        self.line(f"{verdict:8}{text}")
