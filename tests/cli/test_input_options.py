"""Each option that says how to read a trace behaves alike wherever it is given."""

import pytest

WEB_OPTIONS = [["--log-format", "$request"], ["--status", "200"], ["--ignore-query"]]
FILE_OPTIONS = [
    ["--format", "csv"],
    ["--columns", "key=1"],
    ["--block-size", "4K"],
    ["--skip-bad-rows"],
    *WEB_OPTIONS,
]


@pytest.mark.parametrize("option", FILE_OPTIONS)
@pytest.mark.parametrize("other", [["--workload", "zipfian"], ["--suite", "core"]])
def test_an_option_for_files_is_refused_without_one(cacheseer, option, other):
    said = cacheseer.error(2, "compare", *other, *option)
    assert f"{option[0]} goes with a trace, not with {other[0]}" in said


@pytest.mark.parametrize("option", WEB_OPTIONS)
def test_a_format_refuses_what_it_cannot_honour(cacheseer, write_trace, tmp_path, option):
    given = [write_trace([1, 2, 1]), "-f", "oracle-general", *option, "-p", "lru", "-c", 2]
    expected = f"{option[0]} does not apply to the format oracle-general"
    assert expected in cacheseer.error(2, "compare", *given)
    # A sweep's task gets the option through its orders, and may not use the result without it.
    cacheseer.ok("sweep", *given[:3], *given[-4:], "-o", tmp_path / "out")
    assert expected in cacheseer("sweep", *given, "-o", tmp_path / "out").stderr
