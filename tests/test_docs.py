import json
import re
import shlex
import shutil
import subprocess
import sys
from unittest.mock import Mock

import pytest

import mapfasp
from mapfasp.backends.sat.backend import SatBackend
from mapfasp.cli.main import main
from tests.own_backends import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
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


def code_blocks(page):
    """Each block's language, the name of the file that it is to be saved as, and its text."""
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    "page", ["rules.md", "walkthrough.md", "no-plan.md", "certificates.md", "fleet.md"]
)
def test_the_commands_print_what_the_page_shows(page, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    assert "console" in [language for language, _, _ in code_blocks(page)]
    for language, name, text in code_blocks(page):
        if language != "console":
            (tmp_path / name).write_text(text)
            continue
        command, *shown = text.splitlines()
        code = main(shlex.split(command)[2:])
        printed = "".join(capfd.readouterr())
        assert code == (1 if "illegal:" in text else 3 if "infeasible" in text else 0), printed
        for line in shown:
            wanted = r"\s+".join(map(re.escape, line.removesuffix("...").split()))
            assert re.search(rf"{wanted}(\s|$)", printed), (command, printed)


@pytest.fixture
def office_nav(movingai):
    path = movingai.parent / "fleet-files" / "office_nav.yaml"
    if not path.exists():
        pytest.skip("needs Open-RMF's office_nav.yaml in fleet-files/, beside movingai/")
    return path


def test_the_commands_of_the_fleet_page_work_on_the_open_rmf_office(
    office_nav, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    shutil.copy(office_nav, "ward_nav.yaml")
    stops = ["magni1_charger", "pantry", "supplies", "lounge", "coe", "hardware_2"]
    agents = [{"start": stop, "goal": stops[index - 1]} for index, stop in enumerate(stops)]
    instance = {"roadmap": {"file": "ward_nav.yaml", "step": 0.5}, "agents": agents}
    (tmp_path / "ward.yaml").write_text(json.dumps(instance))
    commands = [
        text.splitlines()[0] for kind, _, text in code_blocks("fleet.md") if kind == "console"
    ]
    assert [main(shlex.split(command)[2:]) for command in commands] == [0] * 5


def test_sat_takes_the_steps_of_the_walkthrough(tmp_path):
    _, name, text = code_blocks("walkthrough.md")[0]
    (tmp_path / name).write_text(text)
    progress = Mock()
    optimum = SatBackend({}).solve(mapfasp.load_instance(tmp_path / name), progress, seed=0)
    assert sorted({call.args[0] for call in progress.bound.call_args_list}) == [16, 17, 18]
    assert progress.stats.call_args.kwargs["refinements"] == 2
    assert [len(route) - 1 for route in optimum.routes] == [5, 4, 5, 4]


def test_the_notebook_runs():
    notebook = json.loads((ROOT / "docs" / "examples" / "array_to_plan.ipynb").read_text())
    names = {}
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert names["unruled"].cost < names["result"].cost == names["comparison"].cost
    assert names["comparison"].outcome == "agree"


def test_the_api_example_runs(tmp_path):
    example = re.search(r"```python\n(.*?)```", API_PAGE, re.DOTALL)[1]
    subprocess.run([sys.executable, "-c", example], cwd=tmp_path, check=True)
    assert (tmp_path / "plan.html").read_text(encoding="utf-8").lower().startswith("<!doctype")


@pytest.mark.parametrize("name", sorted(set(mapfasp.__all__) - {"__version__"}))
def test_every_public_name_exists_and_is_documented(name):
    assert getattr(mapfasp, name).__name__ == name
    assert f"`{name}" in API_PAGE
