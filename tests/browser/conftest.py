import pytest

from tests.browser.hosts import Lab, chromium, serving


@pytest.fixture(scope="package")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser):
    context = browser.new_context(
        viewport={"width": 1280, "height": 1000}, permissions=["clipboard-read", "clipboard-write"]
    )
    yield context.new_page()
    context.close()


@pytest.fixture(scope="package")
def lab_server(tmp_path_factory):
    with serving("lab", tmp_path_factory.mktemp("lab")) as server:
        yield server


@pytest.fixture(scope="package")
def shared_lab(browser, lab_server):
    """One page and kernel for all the tests, since starting them takes longer than most tests."""
    with Lab.opened(browser, lab_server) as lab:
        yield lab


@pytest.fixture
def lab(shared_lab):
    shared_lab.clear()
    yield shared_lab
    assert shared_lab.problems == []
