import codecs
import os
import stat
import threading

import pytest

from mapfasp.errors import InputError, InputWarning
from mapfasp.system.files import read_text, write_whole
from tests.formats.samples import assert_refused, saved

TEXT = "name: Zoë\n\nprice: 3 €\n"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_encodings_and_line_ends_give_the_same_text(tmp_path, encoding, mark, ending):
    data = (mark + TEXT.replace("\n", ending)).encode(encoding)
    assert read_text(saved(tmp_path, "file", data)) == TEXT


@pytest.mark.parametrize(
    ("data", "line"),
    [(TEXT.encode("cp1252"), 1), ("name: Zoë\n\n".encode() + "price: 3 €\n".encode("cp1252"), 3)],
)
def test_windows_1252_is_read_with_a_warning(tmp_path, data, line):
    with pytest.warns(InputWarning, match=f":{line}: .*Windows-1252"):
        assert read_text(saved(tmp_path, "file", data)) == TEXT


@pytest.mark.parametrize(
    ("data", "line", "cause"),
    [
        (b"one\ntw\0o\n", 2, "NUL"),
        (b"one\n\x81\n", 2, "neither UTF-8 nor Windows-1252"),
        (codecs.BOM_UTF8 + b"one\n\xeb\n", 2, "not valid UTF-8"),
        ("one\n\ud800x".encode("utf-16", "surrogatepass"), 2, "not valid UTF-16"),
        (b"\x1f\x8b\x08\x00\x00", None, "compressed"),
    ],
)
def test_what_is_not_text_is_refused(tmp_path, data, line, cause):
    assert_refused(read_text, saved(tmp_path, "file", data), line, cause)


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    assert_refused(read_text, tmp_path / "none", None, "no such file")
    assert_refused(read_text, tmp_path, None, "directory")


def test_a_huge_file_is_refused_unread(tmp_path):
    path = saved(tmp_path, "file", "")
    os.truncate(path, 2**33)
    assert_refused(read_text, path, None, "limit of 64 MB")


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def full(_descriptor):
        raise OSError(28, "No space left on device")

    path = saved(tmp_path, "plan.json", "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="no space left"):
        write_whole(path, "new")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"plan.json": "old"}


def test_writing_keeps_a_link_and_the_permissions(tmp_path):
    target = saved(tmp_path, "target", "old")
    target.chmod(0o640)
    (tmp_path / "link").symlink_to(target)
    write_whole(tmp_path / "link", "Zoë")
    assert target.read_bytes() == "Zoë".encode()
    assert stat.S_IMODE(target.stat().st_mode) == 0o640


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    writer = threading.Thread(target=write_whole, args=(pipe, "through"), daemon=True)
    writer.start()
    assert read_text(pipe) == "through"
    writer.join()
    assert pipe.is_fifo()
