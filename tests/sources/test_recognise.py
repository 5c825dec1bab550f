import hashlib

import pytest
from saved_files import PERSONS, drees_csv, write

from epinotes.errors import InputError
from epinotes.sources.fingerprint import sha256
from epinotes.sources.recognise import recognise


def kinds(*paths):
    return {found.path.name: found.kind for found in recognise(paths)}


def test_files_are_told_by_content(tmp_path):
    write(tmp_path, "tests.csv", drees_csv(), "utf-16")
    write(tmp_path, "national.txt", drees_csv(region="IDF"))
    write(tmp_path, "map.json", '{"type": "FeatureCollection", "features": []}')
    write(tmp_path, "notes.csv", "a,b\n1,2\n")
    write(tmp_path, "logo.png", b"\x89PNG\0\0\0")
    write(tmp_path, "raw/persons.csv", PERSONS)
    write(tmp_path, "out/linked.json", "{}")
    write(tmp_path, "out/tests.parquet", "")
    assert kinds(tmp_path, tmp_path / "tests.csv") == {
        "tests.csv": "drees_national",
        "national.txt": "drees_regional",
        "map.json": "geojson",
        "notes.csv": "unknown",
        "logo.png": "unknown",
        "raw": "registers",
        "out": "linked",
    }


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (drees_csv(HC=None), "no column 'HC'"),
        (drees_csv().replace("vac_statut", "statut"), "no column 'vac_statut'"),
    ],
    ids=["count", "status"],
)
@pytest.mark.parametrize("name", ["a.csv", "a.txt"])
def test_a_drees_file_that_lacks_a_column_is_not_passed_over(tmp_path, name, content, cause):
    write(tmp_path, name, content)
    with pytest.raises(InputError, match=cause):
        recognise([tmp_path])


def test_a_missing_path(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        recognise([tmp_path / "absent"])


def test_real_files(open_data):
    assert list(kinds(*(open_data / name for name in ("spf", "insee", "geo"))).values()) == [
        "spf_admissions_by_age",
        "unknown",
        "spf_tests_by_age",
        "unknown",
        "insee_population",
        "geojson",
    ]


def test_fingerprint(tmp_path):
    assert sha256(write(tmp_path, "a", b"abc")) == hashlib.sha256(b"abc").hexdigest()
