"""`stats curve`, on traffic whose hit ratios can be worked out by hand."""

import pytest
from serving import ours

VALUE = b"v" * 1000


def read_laps(client, keys, laps):
    """Cache-aside, a hundred keys to a round trip."""
    for start in list(range(0, keys, 100)) * laps:
        names = [b"k%d" % key for key in range(start, start + 100)]
        client.send(b"get %b\r\n" % b" ".join(names))
        found = {line.split()[1] for line in iter(client.line, b"END") if line != VALUE}
        for name in names:
            if name not in found:
                client.send(b"set %b 0 0 1000 noreply\r\n%b\r\n" % (name, VALUE))


def test_a_loop_hits_only_at_the_sizes_that_hold_it(cacheseer):
    """The loop takes about 1.25 times the cache. Where it fits, LRU misses one lap of four."""
    with ours(cacheseer, "-m", 16, "--policy", "lru") as server, server.connect() as client:
        read_laps(client, 20_000, 4)
        curve = {name: float(value) for name, value in client.stats("curve").items()}
    assert curve["gets"] == 80_000
    for name in ("hit_ratio", "hit_ratio_at_0.25x", "hit_ratio_at_0.5x", "hit_ratio_at_1x"):
        assert curve[name] == pytest.approx(0, abs=0.02)
    assert curve["lru_hit_ratio"] == pytest.approx(0, abs=0.05)
    for name in ("hit_ratio_at_2x", "hit_ratio_at_4x"):
        assert curve[name] == pytest.approx(0.75, abs=0.02)


def test_each_get_counts_once_until_a_reset(cacheseer):
    """The replies to a hundred keys outgrow the output, so each get is served in parts."""
    with ours(cacheseer) as server, server.connect() as client:
        read_laps(client, 1000, 2)
        assert client.stats("curve")["hit_ratio"] == "0.5000"
        assert client.ask(b"stats reset") == b"RESET"
        assert set(client.stats("curve")) == {"gets", "sample_rate"}
