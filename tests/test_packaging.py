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
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "hatch_build.py", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    return folder


def wheel(sources):
    subprocess.run([*PIP, "wheel", *OFFLINE, "-w", sources / "dist", sources], check=True)
    return next((sources / "dist").glob("*.whl"))


def git_url(sources):
    if shutil.which("git") is None:
        pytest.skip("needs git")
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org"]
    # With the compiled kernels, which would take most of a minute to make again.
    add = ["add", "--force", "."]
    for words in (["init", "-q"], add, ["commit", "-q", "--no-gpg-sign", "-m", "Test"]):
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


def test_a_wheel_names_its_platform(sources):
    assert f"-cp{sys.version_info.major}{sys.version_info.minor}-" in wheel(sources).name


def test_an_edited_kernel_is_refused_until_it_alone_is_compiled_again(sources):
    def run(*words):
        environment = os.environ | {"PYTHONPATH": str(sources)}
        command = [sys.executable, *words]
        return subprocess.run(command, cwd=sources, env=environment, capture_output=True, text=True)

    def modules():
        return {file.name.split(".")[0]: file.stat().st_mtime_ns for file in sources.rglob("*.so")}

    before, (kernel,) = modules(), sources.rglob("random_numbers.py")
    kernel.write_text(kernel.read_text() + "\nEDITED = True\n")
    refusal = run("-m", "mapfasp", "solve", "instances/warehouse.yaml")
    assert refusal.returncode == 2
    assert "random_numbers.py" in refusal.stderr and "make build" in refusal.stderr
    assert run("-m", "mapfasp.system.kernels").returncode == 1

    assert run("hatch_build.py").returncode == 0
    assert [name for name, time in modules().items() if time != before[name]] == ["random_numbers"]
    name = ".".join(kernel.relative_to(sources).with_suffix("").parts)
    assert run("-c", f"from {name} import EDITED, __file__; print(__file__[-3:])").stdout == ".so\n"
    assert run("-m", "mapfasp.system.kernels").returncode == 0


def test_a_kernel_that_does_not_compile_fails_the_build(sources):
    (kernel,) = sources.rglob("random_numbers.py")
    kernel.write_text(kernel.read_text() + "\ndef (\n")
    with pytest.raises(subprocess.CalledProcessError):
        wheel(sources)
    assert list(sources.rglob("random_numbers*.so")) == []
