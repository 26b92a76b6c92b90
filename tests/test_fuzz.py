import pytest

from tests.fuzz import attempt


@pytest.mark.parametrize("reader", ["ag", "vw", "imports", "aleph", "alice", "datafile"])
def test_a_damaged_file_gets_a_message(reader):
    for seed in range(40):
        _, data, failure = attempt(reader, seed)
        assert failure is None, f"{data!r}\n{failure}"
