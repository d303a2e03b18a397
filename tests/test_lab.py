"""A chapter in a real JupyterLab, started as Binder starts it."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect

ROOT = Path(__file__).parents[1]
PAGE = "chapters/primer/counts.md"


@pytest.fixture
def lab(tmp_path):
    shutil.copytree(ROOT / "chapters", tmp_path / "chapters")
    folders = {f"JUPYTER_{n}_DIR": str(tmp_path / n) for n in ("CONFIG", "RUNTIME")}
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        "--expose-app-in-browser",
        "--LabApp.extension_manager=readonly",
    ]
    server = subprocess.Popen(
        ["bash", ROOT / "binder/start", sys.executable, "-m", "jupyterlab", *options],
        cwd=tmp_path,
        env=os.environ | folders | {"REPO_DIR": str(ROOT)},
    )
    try:
        for _ in range(600):
            found = [p.read_text() for p in tmp_path.glob("RUNTIME/jpserver-*.json")]
            if any(found) or server.poll() is not None:
                break
            time.sleep(0.1)
        info = json.loads(found[0])
        yield f"{info['url']}lab/tree/{PAGE}?token={info['token']}"
    finally:
        server.terminate()
        server.wait()


def test_chapter_runs_and_its_slider_works(browser, lab, tmp_path):
    with browser.new_context(viewport={"width": 1200, "height": 9000}) as context:
        page = context.new_page()
        page.set_default_timeout(60_000)
        page.goto(lab)
        notebook = page.locator(".jp-Notebook")
        expect(notebook).to_contain_text("Objectives", timeout=60_000)
        page.wait_for_function(  # {eval} works once MyST has parsed the text
            "jupyterapp.shell.currentWidget.content.widgets.every("
            "cell => cell.model.type !== 'markdown' || cell.mystModel?.mdast)"
        )
        session = "jupyterapp.shell.currentWidget.sessionContext.session"
        page.wait_for_function(f"{session}?.kernel?.status === 'idle'")
        page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
        page.get_by_text("expected of the 1,467 cases").wait_for()
        assert ":::" not in notebook.inner_text()
        expect(notebook.locator("[data-mime-type$='stderr']")).to_have_count(0)

        figure = notebook.locator(".widget-html img").first
        before = figure.get_attribute("src")
        notebook.locator(".noUi-handle").first.press("ArrowRight")
        expect(figure).not_to_have_attribute("src", before, timeout=60_000)
