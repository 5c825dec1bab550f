import json
import shutil

import pandas as pd
import pytest
from linkage.patients import Patients

from epinotes.errors import DataWarning
from epinotes.linkage import link
from epinotes.simulation import simulate
from epinotes.studies.data import open_data


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    return simulate(tmp_path_factory.mktemp("origin") / "simulated", people=1_000, format="csv")


def real_people(folder):
    patients = Patients()
    patients.person("0123456789abcdef", 0, 21)
    patients.test("0123456789abcdef", 30)
    patients.stay("0123456789abcdef", ("HC", 31), ("RAD", 35))
    return patients.write(folder)


def test_a_stray_description_does_not_lift_secrecy_even_once_linked(simulated, tmp_path):
    shutil.copy(simulated / "simulation.json", folder := real_people(tmp_path / "in"))
    with pytest.warns(DataWarning, match="not simulated"):
        assert open_data([folder]).default_secrecy == 11
        linked = link(folder, tmp_path / "linked", threads=1).folder
    assert open_data([linked]).default_secrecy == 11

    manifest = json.loads((linked / "linked.json").read_text())
    (linked / "linked.json").write_text(json.dumps(manifest | {"origin": "real"}))
    assert open_data([linked]).default_secrecy == 11


def test_one_real_table_among_simulated_ones_is_enough(simulated, tmp_path):
    folder = shutil.copytree(simulated, tmp_path / "mixed")
    shutil.copy(real_people(tmp_path / "in") / "hospital.csv", folder)
    with pytest.warns(DataWarning, match=r"hospital\.csv: its people are not simulated"):
        assert open_data([folder]).origin == "registers"


def test_simulated_files_stay_simulated_when_saved_again(simulated, tmp_path):
    folder = shutil.copytree(simulated, tmp_path / "saved")
    rows = pd.read_csv(folder / "tests.csv", dtype=str)
    rows[::-2].to_csv(folder / "tests.csv", sep=";", index=False, encoding="utf-16")
    assert (open_data([folder]).origin, open_data([folder]).default_secrecy) == ("simulated", 0)
