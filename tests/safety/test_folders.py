"""Where output may go, and what is left of the earlier one when a run dies."""

import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from epinotes.errors import InputError
from epinotes.replacing import FileSet, sole_writer
from epinotes.simulation import simulate
from epinotes.studies.data import open_data

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("data", "out", "cause"),
    [
        ("in", "in", "among the inputs"),
        ("in", "in/tests/site", "among the inputs"),
        ("in", ".", "personal data of"),
        ("in", "public", "personal data of"),
    ],
)
def test_a_site_neither_joins_the_inputs_nor_holds_personal_data(
    data, out, cause, patients, command, tmp_path, monkeypatch
):
    monkeypatch.setenv("EPINOTES_WORK", "public/work")
    folder = patients.write(tmp_path / "in")
    (folder / "tests").mkdir()
    (folder / "tests.csv").rename(folder / "tests" / "1.csv")
    before = contents(tmp_path)
    status, said = command("render", "bulletin", "--data", data, "--out", out, "--renderer", "builtin")
    assert (status, cause in said) == (2, True)
    assert contents(tmp_path) == before


def test_a_site_may_lie_beside_the_tables_but_not_in_a_linked_folder(patients, tmp_path):
    linked = patients.link(tmp_path).folder
    open_data([tmp_path / "registers"]).check_apart(tmp_path / "registers" / "_site")
    with pytest.raises(InputError, match="among the inputs"):
        open_data([linked]).check_apart(linked / "_site")


def python(code, folder):
    return subprocess.run([sys.executable, "-c", code, folder], capture_output=True, text=True, check=False)


KILLED = """
import os, pathlib, sys
from epinotes.replacing import *
folder, left = pathlib.Path(sys.argv[1]), {steps}
def dying(act):
    def step(*arguments):
        global left
        if not left:
            os.kill(os.getpid(), 9)
        left -= 1
        return act(*arguments)
    return step
for name in ("rename", "replace", "unlink"):
    setattr(pathlib.Path, name, dying(getattr(pathlib.Path, name)))
with {writing} as new:
    for name in "ab":
        (new / name).write_text("killed")
"""


@posix
@pytest.mark.parametrize("steps", range(4))
def test_an_export_or_a_download_killed_at_any_step_mixes_no_files(steps, tmp_path):
    files = FileSet(tmp_path, "export", "ab")

    def write(text):
        with files.staging() as staged:
            for name in "ab":
                (staged / name).write_text(text)

    write("first")
    writing = "FileSet(folder, 'export', 'ab').staging()"
    assert python(KILLED.format(steps=steps, writing=writing), tmp_path).returncode == -9
    assert {path.read_text() for path in tmp_path.glob("[ab]")} in ({"first"}, {"killed"})
    write("next")
    assert [path.read_text() for path in tmp_path.glob("[ab]")] == ["next", "next"]
    assert not (tmp_path / ".export").exists()


def test_a_second_export_is_refused_while_the_first_writes(tmp_path):
    with FileSet(tmp_path, "export", "a").staging() as staged:
        (staged / "a").write_text("first")
        with pytest.raises(InputError, match="another export"), FileSet(tmp_path, "export", "a").staging():
            pass
    assert (tmp_path / "a").read_text() == "first"


FULL_DISK = """
import resource, sys
from epinotes.cli import main
resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))
main(["simulate", sys.argv[1], "--people", "1000", "--seed", "2"])
"""


@posix
def test_a_simulation_survives_a_full_disk_a_kill_and_a_second_run(tmp_path):
    folder = simulate(tmp_path / "simulated", people=1_000)
    before = contents(folder)
    full = python(FULL_DISK, folder)
    assert (full.returncode, "too large" in full.stderr, "Traceback" in full.stderr) == (1, True, False)
    assert contents(folder) == before

    writing = "sole_writer(folder), new_folder(folder, id)"
    assert python(KILLED.format(steps=1, writing=writing), folder).returncode == -9
    second = threading.Thread(target=simulate, args=[folder], kwargs={"people": 1_000, "seed": 2})
    with sole_writer(folder):
        assert contents(folder) == before
        second.start()
        second.join(1)
        assert list(filter(Path.is_dir, tmp_path.iterdir())) == [folder]
        assert contents(folder) == before
    second.join()
    assert contents(folder) != before
