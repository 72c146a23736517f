"""The report as headless Chromium lays it out."""

import json
import os
import shutil
import subprocess

import pytest
from lxml import html

from miner.report.page import write_report

# The report allows no script, so a page around it takes the measurements.
PROBE = """<iframe src="report.html" width="WIDTH" height="900"></iframe><pre id="found"></pre>
<script>
onload = () => {
  const page = frames[0].document, all = query => [...page.querySelectorAll(query)];
  const mark = word => [
    word.textContent, word.getBoundingClientRect().left, frames[0].getComputedStyle(word).backgroundColor];
  found.textContent = JSON.stringify({
    title: page.title,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    requests: frames[0].performance.getEntriesByType("resource").length,
    bars: all("#histogram rect").map(bar => bar.getBoundingClientRect().height),
    sentences: all(".pair p").map(sentence => [...sentence.querySelectorAll("mark")].map(mark)),
  });
};
</script>"""
FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--allow-file-access-from-files",
]


@pytest.fixture
def chromium():
    found = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if not found:
        stop = pytest.fail if os.environ.get("MINER_TEST_REQUIRE_CHROMIUM") == "1" else pytest.skip
        stop("Chromium is not on PATH")
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    return [found, *FLAGS, *(["--no-sandbox"] if as_root else [])]


@pytest.mark.parametrize("width", [1200, 380])
def test_layout(chromium, report, tmp_path, width):
    write_report(report, tmp_path / "report.html")
    probe = tmp_path / "probe.html"
    probe.write_text(PROBE.replace("WIDTH", str(width)))
    command = [*chromium, f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom", probe.as_uri()]
    dump = subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()
    found = json.loads(html.fromstring(dump).get_element_by_id("found").text)

    assert found["title"] == "miner report: ar-en"
    assert found["overflow"] == found["requests"] == 0
    assert len(found["bars"]) > 20
    assert min(found["bars"]) > 0
    arabic, english, chinese, its_english = found["sentences"][:4]
    lefts = [left for _, left, _ in arabic]
    assert len(lefts) == 6
    assert lefts == sorted(lefts, reverse=True)
    assert english[0][1] < english[1][1]
    colours = {word: colour for word, _, colour in chinese + its_english}
    assert colours["政府"] == colours["government"] != colours["law"] == colours["法律"]
