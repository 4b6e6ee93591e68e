"""Real notebook servers on loopback, and Chromium to drive them."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import nbformat
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=30_000)
PRELUDE = "import json, numpy as np, pandas as pd, ipywidgets, mvwidget as mv\nquine = mv.examples.quine()"
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "apputils-extension/themes": {"adaptive-theme": True},
    "notebook-extension/tracker": {"windowingMode": "none"},
    "docmanager-extension/plugin": {"autosave": False},
}
#: As `python -m`, but without an optional checker of IRIs, whose import by jsonschema takes most of a server's start.
LAUNCH = (
    "import runpy, sys; sys.modules['rfc3987_syntax'] = None; "
    "runpy.run_module(sys.argv.pop(1), run_name='__main__', alter_sys=True)"
)


@contextmanager
def chromium():
    """The browser named by CHROMIUM, or on PATH, or else Playwright's own."""
    path = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])
        yield browser
        browser.close()


@dataclass
class Server:
    address: str
    token: str
    folder: Path

    def url(self, path):
        return f"{self.address}/{path}{'&' if '?' in path else '?'}token={self.token}"

    def write(self, cells):
        name = f"n{secrets.token_hex(4)}.ipynb"
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
        nbformat.write(notebook, self.folder / name)
        return name


@contextmanager
def serving(host, folder, *extra, python=sys.executable, path=None):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    token, home = secrets.token_hex(16), folder / ".home"
    for name, values in SETTINGS.items():
        file = home / "config/lab/user-settings/@jupyterlab" / f"{name}.jupyterlab-settings"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(values))
    # The search for language servers starts npm.
    (home / "config/jupyter_server_config.json").write_text('{"LanguageServerManager": {"autodetect": false}}')
    jupyter = ["--no-browser", "--allow-root", "--expose-app-in-browser", "--ip=127.0.0.1", f"--port={port}"]
    jupyter += [f"--IdentityProvider.token={token}", "--ServerApp.port_retries=0"]
    command = {
        "lab": ["jupyterlab", *jupyter, "--LabApp.extension_manager=readonly", "--LabApp.news_url="],
        "notebook": ["notebook", *jupyter],
        "voila": ["voila", "--no-browser", "--Voila.ip=127.0.0.1", f"--port={port}"],
        "marimo": ["marimo", "run", "--headless", "--no-token", "--host=127.0.0.1", f"--port={port}"],
    }[host]
    environment = os.environ | {
        "PATH": path or f"{Path(python).parent}{os.pathsep}{os.environ['PATH']}",
        "JUPYTER_CONFIG_DIR": str(home / "config"),
        "JUPYTER_DATA_DIR": str(home / "data"),
        "IPYTHONDIR": str(home / "ipython"),
        "XDG_CONFIG_HOME": str(home),
        "MARIMO_SKIP_UPDATE_CHECK": "1",
    }
    if python != sys.executable:
        environment.pop("PYTHONPATH", None)  # which could lead back to the checkout
    server = Server(f"http://127.0.0.1:{port}", token, folder)
    with (home / "log").open("w") as log:
        process = subprocess.Popen(
            [python, "-c", LAUNCH, *command, *extra], cwd=folder, env=environment, stdout=log, stderr=log
        )
    try:
        deadline = time.monotonic() + 90
        while not _listening(port):
            assert process.poll() is None, (home / "log").read_text()
            assert time.monotonic() < deadline, (home / "log").read_text()
            time.sleep(0.2)
        yield server
    finally:
        process.terminate()
        try:
            process.wait(20)
        except subprocess.TimeoutExpired:
            process.kill()


def _listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Lab:
    """An open notebook in JupyterLab or Notebook 7."""

    def __init__(self, page):
        self.page, self.problems = page, []
        page.on(
            "pageerror", lambda error: self.problems.append(error.stack) if "blob:" in (error.stack or "") else None
        )

    @classmethod
    @contextmanager
    def opened(cls, browser, server, name=None, route="lab/tree", **options):
        options = {
            "viewport": {"width": 1280, "height": 1000},
            "permissions": ["clipboard-read", "clipboard-write"],
        } | options
        context = browser.new_context(**options)
        lab = cls(context.new_page())
        lab.page.goto(server.url(f"{route}/{name or server.write([''])}?reset"))
        lab.wait_for_kernel()
        if route == "lab/tree":
            lab.page.evaluate("jupyterapp.shell.collapseLeft()")
        lab.ask(PRELUDE + "\nNone")
        try:
            yield lab
        finally:
            kernel = lab.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.session.id")
            context.close()
            urllib.request.urlopen(
                urllib.request.Request(server.url(f"api/sessions/{kernel}"), method="DELETE")
            ).close()

    @contextmanager
    def in_a_tab(self, name):
        """Open another notebook, with a kernel of its own, in this page."""
        self.page.evaluate("path => jupyterapp.commands.execute('docmanager:open', { path }).then(() => null)", name)
        self.page.wait_for_function("name => jupyterapp.shell.currentWidget?.context?.path === name", arg=name)
        self.wait_for_kernel()
        try:
            yield
        finally:
            self.page.evaluate(
                """async () => { const tab = jupyterapp.shell.currentWidget;
                                 await tab.sessionContext.shutdown();
                                 tab.dispose();
                                 jupyterapp.shell.activateById([...jupyterapp.shell.widgets("main")].at(-1).id); }"""
            )
            self.wait_for_kernel()

    def wait_for_kernel(self):
        self.page.wait_for_function(
            """() => { const kernel = window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel;
                       return kernel?.connectionStatus === "connected" && kernel.status === "idle"; }""",
            timeout=90_000,
        )

    def command(self, name):
        self.page.evaluate("name => jupyterapp.commands.execute(name).then(() => null)", name)

    def run(self, code):
        """Run a new cell at the end, and return its last widget."""
        self.page.evaluate(
            """code => { const notebook = jupyterapp.shell.currentWidget.content, cells = notebook.model.sharedModel;
                         cells.addCell({ cell_type: "code", source: code });
                         notebook.activeCellIndex = cells.cells.length - 1; }""",
            code,
        )
        self.command("notebook:run-cell")
        cell = self.page.locator(".jp-Notebook .jp-Cell").nth(self.page.locator(".jp-Notebook .jp-Cell").count() - 1)
        assert "Traceback" not in cell.inner_text(), cell.inner_text()
        return cell.locator(".mvw").last

    def ask(self, code):
        """The value of the code's last line, through JSON, with no cell."""
        *statements, last = code.split("\n")
        reply = self.page.evaluate(
            """async ([code, value]) => { const { kernel } = jupyterapp.shell.currentWidget.sessionContext.session;
                 const request = kernel.requestExecute({ code, user_expressions: { value }, store_history: false });
                 return (await request.done).content; }""",
            ["\n".join(statements), f"__import__('json').dumps({last}).encode().hex()"],
        )
        value = reply.get("user_expressions", {}).get("value", reply)
        assert value["status"] == "ok", value
        return json.loads(bytes.fromhex(value["data"]["text/plain"].strip("'")))

    def clear(self):
        self.problems.clear()
        self.page.emulate_media(color_scheme="light", reduced_motion="no-preference")
        self.page.wait_for_selector("body[data-jp-theme-light=true]", state="attached")
        self.page.evaluate(
            """() => { const cells = jupyterapp.shell.currentWidget.content.model.sharedModel;
                       cells.deleteCellRange(1, cells.cells.length); }"""
        )


def drawn(widget):
    texts = widget.evaluate("root => [...root.querySelectorAll('[data-finding]')].map(e => e.dataset.finding)")
    return sorted(tuple(json.loads(text)) for text in texts)


def eventually(read, expected, seconds=30):
    deadline = time.monotonic() + seconds
    while (value := read()) != expected and time.monotonic() < deadline:
        time.sleep(0.05)
    assert value == expected


def expect_drawn(widget, structure):
    eventually(lambda: drawn(widget), sorted(finding.variables for finding in structure.findings))


def overlaps(widget):
    """Labels of the graph that touch each other, leave their node, or leave the picture."""
    return widget.locator(".mvw-canvas").evaluate(
        """canvas => {
          const frame = canvas.getBoundingClientRect(), found = [];
          const boxes = [...canvas.querySelectorAll("[data-variable] > rect, [data-finding] > text")]
            .map(e => [e.parentNode.ariaLabel, e.getBoundingClientRect()]);
          const within = (a, b) =>
            a.left >= b.left - 1 && a.right <= b.right + 1 && a.top >= b.top - 1 && a.bottom <= b.bottom + 1;
          boxes.forEach(([name, a], i) => {
            if (!within(a, frame)) found.push(`${name} is clipped`);
            for (const [other, b] of boxes.slice(0, i))
              if (a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom)
                found.push(`${name} / ${other}`);
          });
          for (const text of canvas.querySelectorAll("[data-variable] > text"))
            if (!within(text.getBoundingClientRect(), text.parentNode.querySelector("rect").getBoundingClientRect()))
              found.push(`${text.textContent} leaves its node`);
          return found;
        }"""
    )
