from scripts import fuzz_readers


def test_damaged_files_raise_only_our_own_errors(tmp_path, monkeypatch):
    monkeypatch.setattr(fuzz_readers, "SLOW_SECONDS", float("inf"))
    outcomes = fuzz_readers.fuzz(float("inf"), 0, tmp_path, most_cases=400)
    assert outcomes["read"] and outcomes["refused"] and not outcomes["finding"]
