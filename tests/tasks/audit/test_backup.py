import shutil

from tests.projects import Office, item, krplan


def files(folder):
    """But for krplan's own locks, logs and stored work, which it makes anew."""
    paths = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".duckdb")
    return {
        path.relative_to(folder): path.read_bytes() for path in paths if ".krplan" not in path.parts
    }


def test_a_restored_project_is_whole_and_goes_on(planned_original, tmp_path):
    planned_original.succeed("backup", tmp_path / "safe" / "backup.zip")
    restored = Office(tmp_path / "restored")
    restored.succeed("restore", tmp_path / "safe" / "backup.zip")
    assert files(restored.folder) == files(planned_original.folder)
    assert restored.succeed("runs").out == planned_original.succeed("runs").out
    assert restored.succeed("ingest").out.startswith("Nothing new.")
    restored.report("C", 2025, [item("1")])
    restored.succeed("ingest")
    restored.succeed("verify")


def test_nothing_is_overwritten(planned, tmp_path):
    backup = tmp_path / "backup.zip"
    planned.succeed("backup", backup)
    assert planned.run("backup", backup).status == 2
    assert planned.run("backup", planned.folder / "reports" / "backup.zip").status == 2
    assert planned.run("restore", backup).status == 2
    (planned.folder / "warehouse.duckdb").unlink()
    planned.write("krplan.toml", "# newer")
    assert "krplan.toml differs" in planned.succeed("restore", backup).err
    assert (planned.folder / "krplan.toml").read_text() == "# newer"


def test_a_damaged_backup_is_refused(planned_original, tmp_path):
    backup = tmp_path / "backup.zip"
    planned_original.succeed("backup", backup)
    content = bytearray(backup.read_bytes())
    content[len(content) // 3] ^= 0xFF
    backup.write_bytes(content)
    result = krplan("restore", tmp_path / "restored", backup)
    assert (result.status, "is damaged" in result.err) == (1, True)
    assert list((tmp_path / "restored").iterdir()) == []


def test_an_altered_warehouse_is_not_backed_up(planned, tmp_path):
    planned.sql("DELETE FROM totals WHERE position = 0")
    assert "table totals" in planned.run("backup", tmp_path / "backup.zip").err
    assert not (tmp_path / "backup.zip").exists()


def test_extract_gives_back_the_inputs_byte_for_byte(planned, tmp_path):
    shutil.rmtree(planned.folder / "out")
    inputs = files(planned.folder)
    shutil.rmtree(planned.folder / "reports")
    planned.succeed("extract", tmp_path / "inputs")
    assert files(tmp_path / "inputs") == inputs
    assert planned.run("extract", tmp_path / "inputs").status == 2


def test_a_restore_in_place_names_the_newer_folders_and_the_remedy(planned, tmp_path):
    planned.succeed("backup", tmp_path / "backup.zip")
    planned.succeed("backtest")
    newer = planned.last_output
    (planned.folder / "warehouse.duckdb").unlink()
    told = planned.succeed("restore", tmp_path / "backup.zip").err
    for said in (told, planned.run("verify", "--run", 1).out):
        assert f"{newer} is from run {newer.name}" in said
        assert "move each such folder out of out/" in said
    newer.rename(tmp_path / "kept")
    planned.succeed("verify", "--run", 1)
