"""The package works outside the checkout, with its ASP files and its examples."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.own_backends import ROOT

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


@pytest.fixture
def sources(tmp_path):
    folder = tmp_path / "sources"
    for name in ("mapfasp", "models", "instances", "configs", "docs/examples"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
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
    script = site / "bin" / "mapfasp"
    run(script, "examples", ".")
    assert run(script, "crosscheck", "instances/rules/no_following.yaml").count("optimal") >= 3
    assert "to run" in run(script, "compare", "configs/quick.yaml", "--dry-run")
    assert (tmp_path / "docs" / "examples" / "plain.lp").is_file()
    assert (site / "mapfasp" / "schemas" / "instance.schema.json").is_file()
