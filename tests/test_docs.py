import inspect
import os
import re
import signal
import socket
import subprocess
import urllib.error
import urllib.request

import check_jsonschema
import pytest

import mvwidget as mv
from tests.browser.hosts import eventually
from tests.pages import BLOCK, PAGES, ROOT, run


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_code_block_prints_what_is_shown_and_every_link_leads_somewhere(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, scope = page.read_text(), {}
    for block in BLOCK.finditer(text):
        if block["language"] != "python":
            assert block["code"] in ("scripts/lab\n", "scripts/test\n")  # the next test, and this run
            continue
        outcome = run(block["code"], scope, page)
        if block["output"] is not None:
            # Words are compared, since the page wraps long lines.
            mend = f"Run `python -m benchmarks.manual outputs {page.stem}`, and check the text around the output."
            assert block["output"].split() == outcome.text().split(), mend
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        path = page.parent / (target or page.name)
        assert path.exists()
        assert not anchor or anchor in anchors(path)


def test_the_lab_command_serves_the_quickstart(tmp_path):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]

    def served():
        try:
            address = f"http://127.0.0.1:{port}/api/contents/quickstart.ipynb?token={tmp_path.name}"
            with urllib.request.urlopen(address) as reply:
                return b"mv.explore" in reply.read()
        except urllib.error.URLError:
            return False

    command = [ROOT / "scripts/lab", "--no-browser", "--ip=127.0.0.1", f"--port={port}"]
    environment = os.environ | {"JUPYTER_TOKEN": tmp_path.name}
    with subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL, start_new_session=True) as process:
        try:
            eventually(served, True, seconds=180)
        finally:
            os.killpg(process.pid, signal.SIGTERM)


def test_the_api_page_names_everything_public():
    result = mv.detect(mv.examples.quine())
    names = [*mv.__all__, *mv.examples.__all__, *mv.psi.__all__, *inspect.signature(mv.detect).parameters]
    names += [name for name in dir(result) if not name.startswith("_")]
    in_code = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", (ROOT / "docs/api.md").read_text()))))
    assert set(names) <= in_code


def test_the_changelog_and_the_citation_have_this_version():
    assert f"\n## {mv.__version__}\n" in (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")
    assert f"\nversion: {mv.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("file", "schema"), [("CITATION.cff", "citation-file-format"), (".github/workflows/test.yml", "github-workflows")]
)
def test_the_files_that_github_reads_fit_their_schemas(file, schema):
    arguments = ["--builtin-schema", f"vendor.{schema}", str(ROOT / file)]
    assert check_jsonschema.main(arguments, standalone_mode=False) == 0
