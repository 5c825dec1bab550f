"""The command and the folder: repeatable, and never at the cost of someone's files."""

import json

import pytest

from epinotes.cli import main
from epinotes.errors import InputError
from epinotes.simulation import simulate


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*.*")}


def test_a_seed_gives_the_same_bytes_and_replaces_an_earlier_run(tmp_path):
    first = contents(simulate(tmp_path / "a", people=1_000, seed=3))
    other = contents(simulate(tmp_path / "b", people=1_000, seed=4, format="csv"))
    assert first["truth.csv"] != other["truth.csv"]
    assert contents(simulate(tmp_path / "b", people=1_000, seed=3)) == first
    assert sorted(path.name for path in tmp_path.iterdir() if path.is_dir()) == ["a", "b"]


def test_other_files_are_never_lost(tmp_path):
    folder = tmp_path / "registers"
    folder.mkdir()
    (folder / "tests.csv").write_text("mine")
    with pytest.raises(InputError, match="not a simulation"):
        simulate(folder, people=1_000)
    with pytest.raises(InputError, match="is a file"):
        simulate(folder / "tests.csv", people=1_000)
    assert contents(folder) == {"tests.csv": b"mine"}

    folder = simulate(tmp_path / "simulated", people=1_000)
    before = contents(folder)

    def interrupt(stage):
        if "truth" in stage:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        simulate(folder, people=1_000, seed=9, progress=interrupt)
    assert contents(folder) == before
    assert sorted(path.name for path in tmp_path.glob("*/")) == ["registers", "simulated"]

    (folder / "tests" / "mine.parquet").write_text("mine")
    with pytest.raises(InputError, match=r"mine\.parquet"):
        simulate(folder, people=1_000)
    (folder / "simulation.json").write_text('{"format_version": 99}')
    with pytest.raises(InputError, match="newer epinotes"):
        simulate(folder, people=1_000)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"people": 10}, "1000 or more"),
        ({"seed": -1}, "0 or more"),
        ({"scenario": "clen"}, "Did you mean 'clean'"),
        ({"format": "xlsx"}, "csv, parquet"),
        ({"overrides": {"vaccine.efect": 0}}, "Did you mean 'vaccine.effect'"),
        ({"overrides": {"vaccine.effect": "none"}}, "a number"),
        ({"overrides": {"vaccine.effect": float("nan")}}, "a number"),
        ({"overrides": {"defects.unscreened": 35}}, "between 0 and 1"),
        ({"overrides": {"stays.age": [1, 2]}}, "a list of 5"),
        ({"overrides": {"stays.shape": 0}}, "above 0"),
        ({"overrides": {"rollout.interval": [[42, 21], [28, 42], [63, 84]]}}, "increasing"),
        ({"overrides": {"calendar.end": "08/02/2022"}}, "a date such as"),
        ({"overrides": {"anomalies.*": 0.2}}, "more than 1"),
    ],
)
def test_bad_arguments_are_refused_before_anything_is_written(tmp_path, arguments, message):
    with pytest.raises(InputError, match=message):
        simulate(tmp_path / "out", **{"people": 1_000} | arguments)
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    "overrides",
    [
        {"calendar.end": "2020-06-01"},
        {"epidemic.scale": [0] * 5},
        {"rollout.coverage_share": [0] * 5, "serosurvey.respondents": 0},
        {"defects.*": 1, "testing.other_illness": 0},
    ],
)
def test_empty_tables_are_still_written(tmp_path, overrides):
    simulate(tmp_path, people=1_000, overrides=overrides)
    rows = json.loads((tmp_path / "simulation.json").read_text())["rows"]
    assert len(rows) == 8
    assert min(rows.values()) == 0


def test_command(tmp_path, capsys):
    arguments = ["simulate", str(tmp_path), "--people", "1000", "--scenario", "national", "--seed", "0"]
    with pytest.raises(SystemExit) as stop:
        main([*arguments, "--set", "vaccine.effect=0", "--set", "calendar.end=2022-02-08"])
    assert stop.value.code == 0
    description = json.loads((tmp_path / "simulation.json").read_text())
    assert (description["scenario"], description["seed"], description["people"]) == ("national", 0, 1000)
    assert description["parameters"]["vaccine.effect"] == 0
    assert description["parameters"]["calendar.end"] == "2022-02-08"
    with pytest.raises(SystemExit) as stop:
        main([*arguments, "--set", "vaccine.effect"])
    assert stop.value.code == 2
    assert "name=value" in capsys.readouterr().err
