"""The other hosts, and installs from outside the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from playwright.sync_api import expect

import mvwidget as mv
from tests.browser.hosts import Lab, Server, expect_drawn, serving

ROOT = Path(__file__).parents[2]
CELL = "mv.explore(mv.examples.quine(), structure='full', alpha=0.015)"
MARIMO = f"""import marimo
app = marimo.App()
@app.cell
def _():
    import mvwidget as mv
    {CELL}
    return
"""


def exercise(widget):
    quine = mv.examples.quine()
    expect_drawn(widget, mv.detect(quine, structure="full", alpha=0.015))
    expect(widget.locator(".mvw-stretch")).to_have_text(["1", "2", "3", "3"])
    widget.get_by_role("slider", name="Significance level").press("Home")
    expect_drawn(widget, mv.detect(quine, structure="full", alpha=0.0001))
    widget.get_by_role("radio", name="Clustered").check()
    widget.get_by_role("slider", name="Significance level").press("End")
    expect_drawn(widget, mv.detect(quine, alpha=0.2))
    widget.locator("button.mvw-sentence").first.click()
    expect(widget.locator(".mvw-chart").first).to_be_visible()
    expect(widget.locator(".mvw-contact")).to_be_empty()
    expect(widget).to_have_css("border-radius", "10px")


@pytest.mark.slow
def test_notebook_7(browser, tmp_path):
    with serving("notebook", tmp_path) as server, Lab.opened(browser, server, route="notebooks") as notebook:
        exercise(notebook.run(CELL))


@pytest.mark.slow
def test_voila(page, tmp_path):
    with serving("voila", tmp_path, Server("", "", tmp_path).write([f"import mvwidget as mv\n{CELL}"])) as server:
        page.goto(server.address)
        exercise(page.locator(".mvw"))


@pytest.mark.slow
def test_marimo(page, tmp_path):
    (tmp_path / "app.py").write_text(MARIMO)
    with serving("marimo", tmp_path, "app.py") as server:
        page.goto(server.address)
        exercise(page.locator(".mvw"))


def elsewhere(path):
    """The environment, with this PATH and with no way to the checkout."""
    return os.environ | {"PATH": path, "PYTHONPATH": ""}


def installed(folder, source):
    """Install the package afresh with no Node, borrowing its dependencies. Return the Python, PATH and the package."""
    folder.mkdir()
    environment, tools = folder / "env", folder / "tools"
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", environment], check=True)
    python = environment / "bin/python"
    (packages,) = environment.glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    (environment / "share").symlink_to(Path(sys.prefix) / "share")
    (environment / "etc").symlink_to(Path(sys.prefix) / "etc")
    tools.mkdir()
    (tools / "git").symlink_to(shutil.which("git"))
    path = f"{python.parent}{os.pathsep}{tools}"
    assert shutil.which("node", path=path) is None

    def run(*arguments):
        subprocess.run([python, "-m", *arguments], check=True, cwd=folder, env=elsewhere(path))

    target = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run("build", "--no-isolation", "--outdir", folder / "dist", ROOT)
        (target,) = (folder / "dist").glob("*-py3-none-any.whl")
    run("pip", "install", "--no-deps", "--no-compile", "--no-build-isolation", "--ignore-installed", target)
    return python, path, packages / "mvwidget"


def files_in(package):
    return {file.relative_to(package).as_posix() for file in package.rglob("*.*") if file.suffix != ".pyc"}


@pytest.mark.slow
def test_a_wheel_installed_with_no_node_shows_the_widget(browser, tmp_path):
    python, path, package = installed(tmp_path / "install", "wheel")
    with serving("lab", tmp_path, python=python, path=path) as server, Lab.opened(browser, server) as lab:
        assert Path(lab.ask("mv.__file__")).parent == package
        exercise(lab.run(CELL))
    assert (package / "py.typed").exists()


@pytest.mark.slow
def test_an_install_from_git_with_no_node_has_every_file_and_makes_the_widget(tmp_path):
    python, path, package = installed(tmp_path / "install", "git")
    listing = ["git", "ls-tree", "-r", "--name-only", "HEAD"]
    committed = subprocess.check_output(listing, cwd=ROOT / "mvwidget", text=True).splitlines()
    assert files_in(package) == set(committed)
    code = f"import mvwidget as mv; w = {CELL}; print(mv.__file__, len(w.result.findings), w._esm, sep='\\n', end='')"
    output = subprocess.check_output([python, "-X", "utf8", "-c", code], cwd=tmp_path, env=elsewhere(path))
    file, count, script = output.decode().split("\n", 2)
    assert (Path(file).parent, count) == (package, "3")
    assert script in [file.read_text("utf-8") for file in package.glob("static/*.js")]
