import shlex
from datetime import date
from importlib import import_module

import pytest

from epinotes.cli.render import read_pairs
from epinotes.notes.colophon import closing_box
from epinotes.notes.parameters import field_types, read_design
from epinotes.publish.project import Project


def file(path, sha="ab" * 32):
    return {"path": path, "source": path, "kind": "drees_age", "sha256": sha}


def command(box):
    (line,) = (line for line in box.splitlines() if line.startswith("    epinotes"))
    return shlex.split(line)


def test_the_box_names_files_without_their_folder_and_quotes_them():
    path = "/home/secret/l'été $HOME; `x`.csv"
    box = closing_box("bulletin", [file(path)], [path], {"end": date(2022, 1, 9), "provisional": False})
    assert "secret" not in box
    assert "`abababababab`" in box
    assert command(box)[2:] == [
        *("bulletin", "--data", "l'été $HOME; `x`.csv"),
        *("-P", "end=2022-01-09", "-P", "provisional=no"),
    ]


def test_many_files_are_summed_up_in_a_hash_that_depends_on_each():
    files = [file(f"/in/{number}.csv", f"{number:064}") for number in range(30)]
    box = closing_box("bulletin", files, ["/in"], {})
    assert box.count(".csv") == 6
    assert "et 24 autres fichiers" in box
    assert closing_box("bulletin", [*files[:-1], file("/in/29.csv")], ["/in"], {}) != box


@pytest.mark.parametrize(("end", "named"), [(date(2021, 11, 28), False), (date(2022, 1, 9), True)])
def test_omicron_is_not_named_before_its_time(end, named):
    path = "/in/avec-Omicron.csv"
    box = closing_box("bulletin", [file(path)], [path], {"end": end, "omicron_from": date(2021, 12, 6)})
    assert ("omicron" in box.lower()) == named
    assert ("Les autres sont dans" in box) != named


@pytest.mark.parametrize("note", Project.packaged().names)
def test_every_parameter_reads_back_from_the_command(note):
    design = import_module(Project.packaged().report(note).front_matter["study"]).Design
    values = {name: value for name in field_types(design) if (value := getattr(design(), name)) is not None}
    pairs = read_pairs(command(closing_box(note, [], [], values))[4::2])
    assert set(pairs) == set(values)
    assert read_design(design, pairs) == design()
