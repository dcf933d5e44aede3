"""Every built page works from file:// in Chromium, with the network blocked, on a phone."""

import os
import re
import shutil
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import pytest
from playwright.sync_api import sync_playwright

from tests.book.shown import PAGES, ROOT
from tests.command import succeed

CHROMIUM = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
PHONE = {"width": 390, "height": 844}

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not CHROMIUM, reason="needs Chromium on the PATH"),
]

# What a reader would see if MyST or TeX had not been processed.
UNRENDERED = re.compile(
    r"\{(glue|cite|ref|doc)\b|```|:::|\$\$|\\[(\[]|\\frac|\*\*[A-Z]|\]\(|^\.\. ", re.M
)
INSPECT = """async () => {
    await window.MathJax?.startup?.promise;
    document.querySelectorAll("details").forEach(folded => folded.open = true);
    const all = selector => [...document.querySelectorAll(selector)];
    const prose = document.querySelector("article").cloneNode(true);
    prose.querySelectorAll("pre, code, mjx-container, script").forEach(node => node.remove());
    return {
        prose: prose.textContent,
        links: all("a[href]").map(link => link.href),
        width: document.documentElement.scrollWidth,
        faults: {
            "broken image": all("img").filter(image => !image.naturalWidth),
            "no alt text": all("article img").filter(image => !image.alt.includes(" ")),
            "unrendered maths": all(".math:not(:has(mjx-container)), mjx-merror"),
            "empty quoted number": all(".pasted-text").filter(span => !span.textContent.trim()),
            "error output": all(".output.stderr, .output.traceback, .problematic"),
        },
    };
}"""


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    if built := os.environ.get("VEBIAS_BUILT_BOOK"):
        return Path(built).resolve()
    folder = tmp_path_factory.mktemp("book")
    succeed("build", "-o", folder)
    return folder


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def tab(browser):
    """A page with no network, and the list of what went wrong in it."""
    with browser.new_context(offline=True, viewport=PHONE) as context:
        page, problems = context.new_page(), []
        page.on("console", lambda m: m.type == "error" and problems.append(f"console: {m.text}"))
        page.on("pageerror", lambda error: problems.append(f"script: {error}"))
        page.on("requestfailed", lambda request: problems.append(f"request: {request.url}"))
        yield page, problems


@cache
def anchors(path):
    return set(re.findall(r'\bid="([^"]+)"', path.read_text("utf-8")))


def is_broken(link):
    url = urlsplit(link)
    if url.scheme != "file":
        return False
    path = Path(url2pathname(url.path))
    return not path.is_file() or bool(url.fragment and unquote(url.fragment) not in anchors(path))


def faults(tab, path):
    page, problems = tab
    page.goto(path.as_uri())
    found = page.evaluate(INSPECT)
    problems += [kind for kind, nodes in found["faults"].items() if nodes]
    problems += [f"link: {link}" for link in set(found["links"]) if is_broken(link)]
    problems += [f"markup: {match[0]}" for match in UNRENDERED.finditer(found["prose"])]
    if found["width"] > PHONE["width"]:
        problems.append(f"width: {found['width']}")
    return problems


@pytest.mark.parametrize("source", PAGES[1:], ids=lambda p: str(p.relative_to(ROOT / "book")))
def test_a_page_has_no_fault(book, tab, source):
    assert faults(tab, book / source.relative_to(ROOT).with_suffix(".html")) == []


def test_each_kind_of_fault_is_noticed(tab, tmp_path):
    (tmp_path / "bad.html").write_text(
        '<article style="width: 500px"><img src="gone.png"><a href="#gone">{cite}</a>'
        '<span class="math">x</span><span class="pasted-text"></span>'
        '<p class="problematic"></p><script>gone()</script></article>'
    )
    assert {fault.split(":")[0] for fault in faults(tab, tmp_path / "bad.html")} == {
        *("console", "script", "request", "link", "markup", "width", "broken image"),
        *("no alt text", "unrendered maths", "empty quoted number", "error output"),
    }


def test_the_front_page_leads_to_a_citation(book, tab):
    page, problems = tab
    page.goto((book / "index.html").as_uri())
    page.locator("article").get_by_role("link", name="2021").first.click()
    page.wait_for_url("**/references.html#*")
    assert "Low incidence rate" in page.locator(":target").inner_text()
    assert problems == []


def test_search_finds_a_chapter(book, tab):
    page, problems = tab
    page.goto((book / "search.html").as_uri() + "?q=Koopman")
    page.locator('#search-results a[href^="book/trials.html"]').first.wait_for()
    page.get_by_text("Search finished").wait_for()
    assert problems == []


def test_a_reruns_report_has_no_fault(tab, tmp_path):
    succeed("rerun", "trials", "-o", tmp_path)
    assert faults(tab, tmp_path / "index.html") == []
