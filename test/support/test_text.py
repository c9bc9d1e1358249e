import pytest

from vmm_core.support.errors import InputError
from vmm_core.support.text import read_lines, read_text

FRAMES = b"(1.0) can0 18FEF100#FFFF00FF\n" * 200


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("text", ["t,a [°]\n0,1\n", "# Göteborg – Malmö\n", '<?xml encoding="ISO-8859-1"?>\n<å/>\n'])
def test_a_short_text_keeps_its_letters_however_it_was_saved(tmp_path, text, encoding):
    (path := tmp_path / "text").write_bytes(text.encode(encoding))
    assert read_text(path, 1000) == text
    assert list(read_lines(path)) == text.splitlines()


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_euro_sign_does_not_spoil_the_other_letters(tmp_path, encoding):
    text = "Lenkwinkel [°];Längsbeschl;Kosten €\n0,1;2,5\n"
    (path := tmp_path / "text").write_bytes(text.encode(encoding))
    assert read_text(path, 1000) == text


def test_stray_bytes_spoil_only_their_line(tmp_path):
    (path := tmp_path / "log").write_bytes(FRAMES + b"\x81\xff\x00\x9d\n" + FRAMES)
    assert list(read_lines(path)).count("(1.0) can0 18FEF100#FFFF00FF") == 400


def test_a_binary_file_is_refused(tmp_path):
    (path := tmp_path / "binary").write_bytes(bytes(range(256)) * 9)
    with pytest.raises(InputError, match="is not a text file"):
        read_text(path, 10_000)
