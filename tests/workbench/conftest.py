import pytest

from tests.workbench.served import Served

INSTALL = "needs a browser: install Chromium (apt-get install chromium), Chrome or Edge, and pip install -e '.[test]'"


@pytest.fixture(scope="session")
def served(tmp_path_factory, empty_library):
    """One workbench for all the tests, each of which makes plans of its own in it."""
    with Served(tmp_path_factory.mktemp("office") / "plans") as server:
        yield server


@pytest.fixture(scope="module")
def browser():
    from valuation.report.render.browser import find

    playwright = pytest.importorskip("playwright.sync_api", reason=INSTALL)
    pytest.importorskip("axe_playwright_python", reason=INSTALL)
    if not (program := find()):
        pytest.skip(INSTALL)
    with playwright.sync_playwright() as driver:
        # The first job on a new machine compiles the engine.
        playwright.expect.set_options(timeout=200_000)
        yield (launched := driver.chromium.launch(executable_path=program))
        launched.close()


@pytest.fixture
def page(browser, served):
    """Signed in. Any script error, breach of the content policy or request to another address fails the test."""
    context, faults = browser.new_context(viewport={"width": 1366, "height": 768}), []
    context.set_default_timeout(200_000)
    context.on("request", lambda asked: asked.url.startswith(served.base) or faults.append(asked.url))
    context.on("weberror", lambda error: faults.append(str(error.error)))
    context.on("console", lambda said: "Content Security Policy" in said.text and faults.append(said.text))
    opened = context.new_page()
    opened.goto(served.address)
    yield opened
    context.close()
    assert faults == []
