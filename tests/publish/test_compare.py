import pytest

from epinotes.errors import InputError
from epinotes.publish import manifest
from epinotes.publish.compare import compare, describe


def edition(folder, rows, inputs=(), note="bulletin", **parameters):
    (folder / "data").mkdir(parents=True)
    for name in ("results.csv", "data/tbl-1.csv"):
        (folder / name).write_text("\n".join(["measure,age,value,low,high,flag", *rows]))
    listed = [
        {"path": f"{folder}/in/{name}", "source": f"{folder}/in", "sha256": sha} for name, sha in inputs
    ]
    manifest.write(
        folder, {"note": note, "parameters": parameters, "inputs": listed, "given": {}, "report": {}}
    )
    return folder


def test_each_kind_of_change_is_told_apart_and_the_largest_move_comes_first(tmp_path):
    pairs = {
        "same": ("5,,,", "5,,,"),
        "a little": ("100,,,", "110,,,"),
        "much": ("1,,,", "3,,,"),
        "bounds": ("2,1,3,", "2,1,4,"),
        "new": (None, "7,,,"),
        "old": ("8,,,", None),
        "secret": ("12,,,", ",,,withheld"),
        "public": (",,,withheld", "13,,,"),
        "lost": ("1,,,", ",,,not_estimable"),
        "found": (",,,not_estimable", "0,,,"),
    }
    before, after = (
        edition(
            tmp_path / str(side), [f"count,{age},{pair[side]}" for age, pair in pairs.items() if pair[side]]
        )
        for side in (0, 1)
    )
    found = compare(before, after)
    assert found.same == 1
    assert [(row["change"], describe(row)) for row in found.figures.to_dict("records")] == [
        ("moved", "count age=much: 1 -> 3"),
        ("moved", "count age=a little: 100 -> 110"),
        ("moved", "count age=bounds: 2 [1, 3] -> 2 [1, 4]"),
        ("appeared", "count age=new: 7"),
        ("vanished", "count age=old: 8"),
        ("withheld", "count age=secret: 12 -> withheld"),
        ("released", "count age=public: withheld -> 13"),
        ("not estimable", "count age=lost: 1 -> not estimable"),
        ("estimable", "count age=found: not estimable -> 0"),
    ]


def test_parameters_and_inputs_are_compared_wherever_the_files_lie(tmp_path):
    before = edition(tmp_path / "a", [], [("same", "1"), ("tests", "2"), ("old", "3")], lag=7, end="x")
    after = edition(tmp_path / "b", [], [("renamed", "1"), ("tests", "4"), ("new", "5")], lag=8, end="x")
    assert compare(before, after).settings == [
        "parameter lag: 7 -> 8",
        "input changed: tests",
        "input removed: old",
        "input added: new",
    ]


def test_two_different_notes_or_a_lost_file_are_refused(tmp_path):
    first = edition(tmp_path / "a", [])
    with pytest.raises(InputError, match="two editions of one note"):
        compare(first, edition(tmp_path / "b", [], note="boosters"))
    (first / "results.csv").unlink()
    with pytest.raises(InputError, match=r"results\.csv is missing"):
        compare(first, first)
