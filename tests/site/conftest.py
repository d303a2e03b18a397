from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]


def pytest_generate_tests(metafunc):
    if "name" in metafunc.fixturenames:
        toc = yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))
        files = [entry["file"] for part in toc["parts"] for entry in part["chapters"]]
        metafunc.parametrize("name", [toc["root"], *files])


@pytest.fixture(scope="session")
def site():
    folder = ROOT / "_build/html"
    if not (folder / "ledger.json").exists():
        pytest.skip("The site is not built. Run make book.")
    return folder


@pytest.fixture
def visit(browser, site):
    """Open a page from file://, and fail on any script error or network request."""
    contexts, problems = [], []

    def refuse(route):
        problems.append(f"network request: {route.request.url}")
        route.abort()

    def open_page(name, query="", **options):
        contexts.append(browser.new_context(**options))
        page = contexts[-1].new_page()
        page.route(lambda url: url.startswith("http"), refuse)
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("console", lambda m: m.type == "error" and problems.append(m.text))
        page.goto((site / f"{name}.html").as_uri() + query)
        if options.get("java_script_enabled", True):
            page.evaluate("window.MathJax?.startup?.promise")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not problems
