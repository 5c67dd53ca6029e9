"""Files that an editor or a transfer has changed without showing it."""

import pytest

from node.cli.backups import _passphrase
from protocol.verify import verify_record
from selection import Refusal
from tests.stored import FORMAT_1, FORMAT_2, saved_as_text


@pytest.mark.parametrize("file", [FORMAT_1 / "priority.record", FORMAT_2 / "priority.record", FORMAT_2 / "path.record"])
def test_a_record_that_was_saved_as_text_is_called_so(file):
    for spoilt in saved_as_text(file.read_bytes()):
        with pytest.raises(Refusal, match="saving it as text"):
            verify_record(spoilt)


@pytest.mark.parametrize(
    ("content", "warning"),
    [(b"\xef\xbb\xbfmade up\r\n", ""), (b"made up \n", "ends with a space"), ("made up".encode("utf-16"), "not UTF-8")],
)
def test_what_cannot_be_seen_in_a_passphrase_file_is_pointed_out(tmp_path, capsys, content, warning):
    (file := tmp_path / "passphrase").write_bytes(content)
    assert (_passphrase(file, confirm=False) == "made up") == (not warning)
    said = capsys.readouterr().err
    assert warning in said and bool(said) == bool(warning)


def test_an_empty_passphrase_file_is_not_taken_for_a_wrong_passphrase(tmp_path):
    (file := tmp_path / "passphrase").write_bytes(b"\nmade up\n")
    with pytest.raises(Refusal, match="is empty"):
        _passphrase(file, confirm=False)
