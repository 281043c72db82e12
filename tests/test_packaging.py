"""The package works outside the checkout, with its ASP files and its examples."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.own_backends import ROOT

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]

ONE_KERNEL = """\
    list(shortest_lengths(Instance(Graph.from_grid([[1]]), (Agent("a", 0, 0),))))
"""
IS_PACKAGED = """
import os; os.environ["NUMBA_CACHE_DIR"] = os.path.abspath("empty")
from mapfasp.generators.lengths import _a_star
from mapfasp.system.native import pays
print(pays(_a_star, 1))
"""


@pytest.fixture
def sources(tmp_path):
    folder = tmp_path / "sources"
    for name in ("mapfasp", "models", "instances", "configs", "docs/examples"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("pyproject.toml", "hatch_build.py", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    # One kernel stands for all, which take long to compile.
    warm_up = folder / "mapfasp" / "warm_up.py"
    warm_up.write_text(warm_up.read_text().replace("    call_every_kernel()\n", ONE_KERNEL))
    return folder


def wheel(sources):
    subprocess.run([*PIP, "wheel", *OFFLINE, "-w", sources / "dist", sources], check=True)
    return next((sources / "dist").glob("*.whl"))


def git_url(sources):
    if shutil.which("git") is None:
        pytest.skip("needs git")
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for words in (["init", "-q"], ["add", "."], ["commit", "-q", "--no-gpg-sign", "-m", "Test"]):
        subprocess.run([*git, *words], cwd=sources, check=True)
    return f"git+{sources.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_an_installed_copy_crosschecks_its_own_example(package, sources, tmp_path):
    site = tmp_path / "site"
    subprocess.run([*PIP, "install", *OFFLINE, "--target", site, package(sources)], check=True)
    shutil.rmtree(sources)

    def run(*words):
        environment = os.environ | {"PYTHONPATH": str(site)}
        return subprocess.check_output(
            [sys.executable, *words], cwd=tmp_path, env=environment, text=True
        )

    assert run("-c", "from mapfasp.resources import MODELS; print(MODELS)").startswith(str(site))
    assert run("-c", IS_PACKAGED) == "True\n"
    script = site / "bin" / "mapfasp"
    run(script, "examples", ".")
    assert run(script, "crosscheck", "instances/rules/no_following.yaml").count("optimal") >= 3
    assert "to run" in run(script, "compare", "configs/quick.yaml", "--dry-run")
    assert (tmp_path / "docs" / "examples" / "plain.lp").is_file()
    assert (site / "mapfasp" / "schemas" / "instance.schema.json").is_file()


def test_a_failure_to_compile_does_not_fail_the_build(sources):
    (sources / "mapfasp" / "warm_up.py").write_text("raise SystemExit(1)")
    assert wheel(sources).is_file()
