import re

from mapfasp.cli.main import main
from mapfasp.resources import EXAMPLES_ROOT


def test_the_copy_is_whole_and_its_configs_find_their_schema(tmp_path):
    assert main(["examples", str(tmp_path / "new" / "folder")]) == 0
    copy = tmp_path / "new" / "folder"
    for folder in ("instances", "configs", "docs/examples"):
        for path in (EXAMPLES_ROOT / folder).rglob("*"):
            assert (copy / path.relative_to(EXAMPLES_ROOT)).exists() or "pycache" in str(path)
    config = copy / "configs" / "quick.yaml"
    assert (config.parent / re.search(r"schema=(\S+)", config.read_text())[1]).is_file()


def test_a_second_copy_replaces_nothing(tmp_path, capsys):
    main(["examples", str(tmp_path)])
    (edited := tmp_path / "configs" / "quick.yaml").write_text("mine")
    (tmp_path / "instances" / "warehouse.yaml").unlink()
    capsys.readouterr()
    assert main(["examples", str(tmp_path)]) == 0
    out, errors = capsys.readouterr()
    assert edited.read_text() == "mine"
    assert "Wrote 1 file." in out and len(errors.splitlines()) == 1


def test_a_file_in_the_way_is_refused(tmp_path, capsys):
    (tmp_path / "file").write_text("mine")
    assert main(["examples", str(tmp_path / "file")]) == 2
    assert "cannot make the folder" in capsys.readouterr().err
