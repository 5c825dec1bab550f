"""Every page of a built site, in headless Chromium: `make reports test-site`. EPINOTES_SITE names another."""

import json
import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import links
import pytest

from epinotes.publish.project import Project

pytestmark = pytest.mark.site

PROJECT = Project.packaged()
SITE = Path(os.environ.get("EPINOTES_SITE") or PROJECT.root / "_site").absolute()
PAGES = [path.relative_to(SITE).as_posix() for path in links.pages(SITE)]
FAULTY = """<!DOCTYPE html><html lang="en"><title>Faulty</title>
<p style="width: 2000px">Wide</p><img src="http://127.0.0.1/a.png"><script>console.error("oops")</script>"""


def need(thing, reason):
    if not thing:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return thing


@pytest.fixture(scope="module")
def site():
    need((SITE / "index.html").is_file(), f"no site in {SITE}: run `make reports`")
    return SITE


@pytest.fixture(scope="module")
def browser():
    need(find_spec("axe_playwright_python"), "no Playwright or axe-core: run `make test-site`")
    programs = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    chromium = need(next(filter(None, programs), None), "no Chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver, driver.chromium.launch(executable_path=chromium) as browser:
        yield browser


def inspect(browser, path, width):
    """What is wrong with a page. Its requests are noted and never sent."""
    from axe_playwright_python.sync_playwright import Axe

    found = []

    def request(route):
        if route.request.url.startswith("file:"):
            return route.continue_()
        found.append(f"request: {route.request.url}")
        return route.abort()

    with browser.new_context(viewport={"width": width, "height": 800}, offline=True) as context:
        context.route("**/*", request)
        page = context.new_page()
        page.on("console", lambda said: said.type == "error" and found.append(f"console: {said.text}"))
        page.on("pageerror", lambda error: found.append(f"console: {error}"))
        page.goto(path.as_uri(), timeout=120_000)
        page.evaluate("document.fonts.ready.then(() => true)")
        if (reach := page.evaluate("document.documentElement.scrollWidth")) > width:
            found.append(f"overflow: {reach} px")
        if page.evaluate("[...document.images].some(image => !image.naturalWidth)"):
            found.append("image: not shown")
        for finding in Axe().run(page).response["violations"]:
            if finding["impact"] in ("serious", "critical"):
                found.append(f"axe: {finding['id']} at {finding['nodes'][0]['html'][:120]}")
    return found


def test_each_kind_of_fault_is_seen(browser, tmp_path):
    (tmp_path / "faulty.html").write_text(FAULTY)
    found = inspect(browser, tmp_path / "faulty.html", 1280)
    assert {fault.split(":")[0] for fault in found} == {"request", "console", "overflow", "image", "axe"}
    assert "console: oops" in found


@pytest.mark.parametrize("width", [375, 1280])
@pytest.mark.parametrize("page", PAGES or ["index.html"])
def test_a_page_fits_is_accessible_and_works_offline(site, browser, page, width):
    assert inspect(browser, site / page, width) == []


def test_no_link_is_broken(site):
    assert links.faults(site) == []


@pytest.mark.skipif("EPINOTES_SITE" in os.environ, reason="only the default site must be whole")
def test_the_default_site_is_whole(site):
    index = (site / "index.html").read_text(encoding="utf-8")
    for name in (path.stem for path in PROJECT.notebooks):
        assert f'href="notebooks/{name}/{name}.html"' in index
        assert f'href="notebooks/{name}/{name}.ipynb"' in index
    for name in PROJECT.names:
        assert all(f'href="{name}/{name}.{kind}"' in index for kind in ("html", "pdf", "xlsx", "ipynb"))
        page = (site / name / f"{name}.html").read_text(encoding="utf-8")
        assert "Refaire cette édition" in page
        assert str(PROJECT.root) not in page
        end = json.loads((site / name / "manifest.json").read_text(encoding="utf-8"))["parameters"]["end"]
        assert f"epinotes render {name} -P end={end}" in page
        exhibits = [part.split("</figure>")[0] for part in page.split('<figure class="exhibit"')[1:]]
        assert exhibits
        assert all(exhibit.count('class="exhibit-method"') == 2 for exhibit in exhibits)


@pytest.mark.parametrize("note", [name for name in PROJECT.names if (SITE / name).is_dir()])
def test_a_second_run_gives_the_same_csv_files(site, note):
    command = [sys.executable, "-m", "epinotes", "verify", site / note]
    done = subprocess.run(command, cwd=PROJECT.root, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "is verified" in done.stdout
