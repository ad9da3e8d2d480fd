"""The embeddable cache's heap against its capacity, over a long run with mixed value sizes."""

from bench.support import process
from bench.support.report import Report

OPERATIONS = 100_000_000


def run(report: Report) -> None:
    output = process.output_of([process.built("cache_heap"), "seer", OPERATIONS])
    least, most, taken = (100 * float(share) for share in output.split())
    report.at_least("least heap in use once full, of the capacity", least, 90, "%")
    report.at_most("most heap in use", most, 110, "%")
    report.line(f"most heap with malloc's gaps between blocks: {taken:.1f}%")
