"""A restored folder must go on as the original does, which is the reference here."""

import io
import zipfile

import pytest

from quakesift_pipelines.operations.backup import back_up, restore
from quakesift_pipelines.storage.published import is_reusable
from quakesift_pipelines.storage.uploads import Uploads
from quakesift_schemas.errors import InputError
from support import PLAIN, query, run_cli, screen, write_survey


def test_a_restored_folder_keeps_its_uploads_events_history_and_pinned_runs(tmp_path):
    survey, out, copy = write_survey(tmp_path / "town.csv", PLAIN, PLAIN), tmp_path / "out", tmp_path / "copy"
    Uploads(out).add("şube.csv", "clerk", io.BytesIO(b"building_id,storeys\nS1,3\n"), state="published")
    pinned, _, latest = (screen(survey, out) for _ in range(3))
    (pinned / "KEEP").touch()
    run_cli("status", "B0", "demolished", "--why", "Order 3", "--who", "clerk", "--out", out)
    assert run_cli("backup", "--out", out, "--to", tmp_path / "backup.zip").returncode == 0
    assert run_cli("restore", tmp_path / "backup.zip", "--out", copy).returncode == 0
    assert {path.name for path in copy.glob("runs/*")} == {pinned.name, latest.name}
    assert is_reusable(copy / "latest")
    restored, original = screen(survey, copy), screen(survey, out)
    assert set(query(restored, "FROM priority_list")["building_id"]) == {"B1", "S1"}
    for sql in (
        "FROM priority_list",
        "FROM events",
        "FROM risk_removed",
        "SELECT building_id, rank FROM rank_history",
    ):
        assert query(restored, sql).equals(query(original, sql))


def test_nothing_is_overwritten_and_a_damaged_backup_restores_nothing(tmp_path):
    out, file = tmp_path / "out", tmp_path / "backup.zip"
    screen(write_survey(tmp_path / "town.csv", PLAIN), out)
    back_up(out, file)
    with pytest.raises(InputError, match="exists already"):
        back_up(out, file)
    with pytest.raises(InputError, match="new or empty folder"):
        restore(file, out)
    with zipfile.ZipFile(file) as archive:
        middle = max(archive.infolist(), key=lambda each: each.compress_size)
    content, place = bytearray(file.read_bytes()), middle.header_offset + middle.compress_size // 2
    content[place] ^= 0xFF
    file.write_bytes(content)
    with pytest.raises(InputError, match="damaged"):
        restore(file, tmp_path / "copy")
    assert list((tmp_path / "copy").iterdir()) == []
