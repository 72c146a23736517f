"""Work that is spread over processes gives what one process would."""

import os
import subprocess
import sys
from itertools import count, islice

import pytest

from miner import processes
from miner.errors import InputError
from miner.formats.blocks import LeftOut
from miner.formats.corpus import Reading
from miner.formats.options import ReadOptions
from miner.formats.sources.inputs import find_files
from miner.processes import spread
from miner.text.sentences.splitting import sentences_of
from scripts.fuzz_samples import warc_record, wiki_dump, wiki_page


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    monkeypatch.setattr(processes, "_SECONDS_ALONE", 0)
    monkeypatch.setattr(processes, "_CHUNK_JOBS", 3)


def evaluated(expressions, workers=2):
    return (result for _, result in spread(eval, ((None, (each,)) for each in expressions), workers))


def test_other_processes_work_and_end_and_the_input_is_not_read_far_ahead():
    numbers = count()
    results = evaluated(f"{number}, __import__('os').getpid()" for number in numbers)
    order, pids = zip(*islice(results, 30), strict=True)
    assert order == tuple(range(30)) and next(numbers) < 60
    results.close()
    others = set(pids) - {os.getpid()}
    assert 1 <= len(others) <= 2
    for pid in others:
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)


def test_one_worker_starts_no_process():
    assert set(evaluated(["__import__('os').getpid()"] * 9, workers=1)) == {os.getpid()}


def test_the_work_of_a_process_that_dies_is_not_lost():
    dying = f"7 if __import__('os').getpid() == {os.getpid()} else __import__('os')._exit(1)"
    assert list(evaluated([dying] * 20)) == [7] * 20


def test_an_error_of_the_function_is_raised():
    with pytest.raises(ZeroDivisionError):
        list(evaluated(["1"] * 5 + ["1 / 0"]))


def test_all_that_comes_before_a_fault_in_the_input_is_given():
    def expressions():
        yield from map(str, range(10))
        raise InputError("a.txt", 11, "broken", "Mend it")

    results = evaluated(expressions())
    assert list(islice(results, 10)) == list(range(10))
    with pytest.raises(InputError, match="broken"):
        next(results)


def test_a_script_needs_no_main_guard(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "from miner import processes\n"
        "processes._SECONDS_ALONE, processes._CHUNK_JOBS = 0, 1\n"
        "print(*(size for _, size in processes.spread(len, [(0, ('a',)), (0, ('bc',))], 2)))\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("1 2\n", "")


def test_dumps_crawls_and_pages_are_read_alike_by_any_number_of_workers(tmp_path):
    texts = [f"Der Ort {n} liegt am Fluss. Dort wohnt Dr. Lang seit {n} Jahren." for n in range(36)]
    articles = [wiki_page(f"Ort {n}", f"{texts[n]} Er hat {{{{EWZ|{n}}}}} Bürger.") for n in range(12)]
    (tmp_path / "a.xml").write_text(wiki_dump(*articles))
    pages = [f"<html><body><p>{text}</p></body></html>".encode() for text in texts]
    served = b"HTTP/1.1 200 OK\r\n\r\n"
    (tmp_path / "b.warc").write_bytes(b"".join(warc_record("response", served + p) for p in pages[12:24]))
    for number, page in enumerate([*pages[24:], b"<html><body>" + b"<div>" * 6000]):
        (tmp_path / f"c{number:02}.html").write_bytes(page)

    def read(workers):
        lost, options = [], ReadOptions(skip_bad=True)
        left_out = LeftOut(lambda *row: lost.append(row))
        reading = Reading(find_files([tmp_path]), "de", options, left_out=left_out, workers=workers)
        return list(sentences_of(reading.records(), "de", workers)), lost, reading.skipped

    sentences, lost, skipped = alone = read(1)
    assert " ".join(sentence.text for sentence in sentences) == " ".join(texts)
    assert (len(sentences), len(lost), skipped) == (72, 12, {"broken record": 1})
    assert read(2) == alone
