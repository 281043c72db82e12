import json
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib.metadata import EntryPoint
from pathlib import Path

import pytest

from mapfasp import BackendError, InputError, load_instance, solve
from mapfasp.backends.registry import ENTRY_POINT_GROUP, create_backend
from mapfasp.cli.main import main
from mapfasp.compare.execution.job import run_job
from tests.compare.helpers import TINY, jobs_of
from tests.own_backends import ROOT
from tests.tiny_instances import Recorder

PAGE = (ROOT / "docs" / "checking-encodings.md").read_text()
SELFISH = re.search(r"```python\n(from mapfasp import Backend.*?)```", PAGE, re.DOTALL)[1]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [entry for entry in sys.path if entry])
    Path("tiny.yaml").write_text(TINY)
    Path("selfish.py").write_text(f"print('loading')\n{SELFISH}")
    yield
    sys.modules.pop("selfish", None)


@pytest.mark.parametrize("name", ["selfish.py", "./selfish.py:Selfish", "selfish:Selfish"])
def test_a_class_takes_part_without_packaging(name, capfd):
    words = ["--backends", f"sat,{name}@mine", "--option", f"{name}@mine:depth=3", "--json"]
    assert main(["crosscheck", "tiny.yaml", *words]) == 0
    (checked,) = json.loads(capfd.readouterr().out)["instances"]
    assert checked["results"][f"{name}@mine"]["cost"] == 3


def test_a_file_imports_its_neighbours_in_a_child_that_is_no_fork():
    Path("me@home").mkdir()
    Path("selfish.py").rename("me@home/selfish.py")
    Path("me@home/mine.py").write_text("from selfish import Selfish\nclass Mine(Selfish): pass")
    with ThreadPoolExecutor(1) as pool:
        pool.submit(int)  # a second thread rules out a fork
        assert main(["crosscheck", "tiny.yaml", "--backends", "me@home/mine.py"]) == 0


@pytest.mark.parametrize(
    ("supports", "declined"),
    [("pass", True), ("def supports(self): pass", True), ("supports = ['goal_sets']", False)],
)
@pytest.mark.parametrize("name", ["selfish.py", "installed"])
def test_goal_sets_reach_only_a_class_that_supports_them(name, supports, declined, monkeypatch):
    point = EntryPoint("installed", "selfish:Selfish", ENTRY_POINT_GROUP)
    monkeypatch.setattr("importlib.metadata.entry_points", lambda group: [point])
    Path("selfish.py").write_text(SELFISH.replace("Selfish:", f"Selfish:\n    {supports}"))
    # In this process, since a child that is not a fork would not see the entry point.
    progress = Recorder()
    with suppress(BackendError):
        create_backend(name, {}).solve(load_instance("tiny.yaml", teams="all"), progress, 0)
    assert ("goal_sets" in progress.figures.get("unsupported", "")) == declined


def test_an_edited_file_is_read_again():
    instance = load_instance("tiny.yaml")
    assert solve(instance, "selfish.py").cost == 3
    Path("selfish.py").write_text(SELFISH.replace("- 1 for", "for"))
    assert "claims the optimum 5" in solve(instance, "selfish.py").reason


def test_the_plan_does_not_replace_the_file():
    assert main(["solve", "tiny.yaml", "--backend", "selfish:Selfish", "-o", "selfish.py"]) == 2
    assert SELFISH in Path("selfish.py").read_text()


@pytest.mark.parametrize("name", ["selfish.py", "selfish:Selfish"])
def test_the_file_travels_with_a_job_and_is_part_of_its_key(name, tmp_path):
    (job,) = jobs_of(tmp_path, solvers=name)
    Path("selfish.py").write_text(SELFISH + "# changed")
    assert jobs_of(tmp_path, solvers=name)[0].key != job.key
    Path("selfish.py").unlink()
    assert run_job(job, tmp_path).cost == 3


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("\nclass A(:", "bad.py", r"bad.py:2: .*SyntaxError"),
        ("\n\nimport no_such_module", "bad.py", r"bad.py:3: .*No module named 'no_such_module'"),
        ("raise SystemExit(3)", "bad.py", r"bad.py:1: .*SystemExit"),
        ("x = 1", "bad.py", "no class with a method 'solve'"),
        (SELFISH + "class Other(Selfish): pass", "bad.py", "name one, as in bad.py:Selfish"),
        (SELFISH, "bad.py:Selfsh", "did you mean 'Selfish'"),
        ("class A:\n def solve(self): pass", "bad.py", "made from its options: TypeError"),
        ("", "lost.py", "lost.py: cannot read"),
        ("", "no_such_module:A", "No module named"),
    ],
)
def test_a_mistake_is_refused_with_its_place(text, name, message):
    Path("bad.py").write_text(text)
    with pytest.raises(InputError, match=message):
        solve(load_instance("tiny.yaml"), name)
