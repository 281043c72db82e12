import re
import subprocess
import sys

import pytest

import mapfasp
from tests.own_backends import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
API_PAGE = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text(encoding="utf-8")):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_api_example_runs(tmp_path):
    example = re.search(r"```python\n(.*?)```", API_PAGE, re.DOTALL)[1]
    subprocess.run([sys.executable, "-c", example], cwd=tmp_path, check=True)
    assert (tmp_path / "plan.html").read_text(encoding="utf-8").lower().startswith("<!doctype")


@pytest.mark.parametrize("name", sorted(set(mapfasp.__all__) - {"__version__"}))
def test_every_public_name_exists_and_is_documented(name):
    assert getattr(mapfasp, name).__name__ == name
    assert f"`{name}" in API_PAGE
