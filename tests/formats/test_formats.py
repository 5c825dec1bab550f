"""Each numbered folder was stored in that format version, and is never written again. Nobody is real."""

import shutil
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from epinotes.linkage import CountsDesign, Linked, link
from epinotes.linkage.tables import BY_PERSON
from epinotes.publish import manifest
from epinotes.publish.compare import compare
from epinotes.publish.series import read_series

VERSIONS = sorted(path for path in Path(__file__).parent.iterdir() if path.name.isdigit())


@pytest.fixture(params=VERSIONS, ids=lambda path: path.name)
def stored(request, tmp_path):
    return Path(shutil.copytree(request.param, tmp_path / "stored"))


def test_a_linked_folder_answers(stored):
    linked = Linked.open(stored / "linked")
    (query := stored / "query.sql").write_text(
        "SELECT person_id, $status(date) FROM positives JOIN schemes USING (person_id)"
    )
    assert linked.query(query).to_numpy().tolist() == [
        ["boosted", "booster1_3_6m"],
        ["refused", "unvaccinated"],
    ]
    assert linked.stay_lengths(date(2022, 1, 1), date(2022, 1, 9))["days"].tolist() == [4.5]
    assert linked.attrition.query("table == 'tests_to_persons'")["set_aside"].tolist() == [1]
    for design in (CountsDesign(), CountsDesign(infection=True)):
        totals = (
            linked.counts(design).table[["tests", "positive_omicron", "critical_all", "population"]].sum()
        )
        assert totals.tolist() == pytest.approx([4, 1, 1, 7 * 1000])


def test_registers_and_their_mapping_link_over_the_former_folder(stored):
    before = {name: pd.read_parquet(stored / "linked" / f"{name}.parquet") for name in BY_PERSON}
    link(stored / "registers", stored / "linked")
    for name, rows in before.items():
        now = pd.read_parquet(stored / "linked" / f"{name}.parquet")[rows.columns]
        pd.testing.assert_frame_equal(
            *(each.sort_values(list(each), ignore_index=True) for each in (rows, now))
        )


def test_an_edition_can_be_compared(stored):
    results = pd.read_csv(stored / "edition" / "results.csv", dtype=str, keep_default_na=False)
    other = Path(shutil.copytree(stored / "edition", stored / "other"))
    results.loc[0, "value"] = "-1"
    results.to_csv(other / "results.csv", index=False)
    found = compare(stored / "edition", other)
    assert found.same >= len(results) - 1 and found.figures["value_after"].tolist() == ["-1"]
    assert manifest.edition(other)["note"] == "dossier-72"


def test_a_series_lists_its_editions(stored):
    assert list(read_series(stored / "series.yml").editions) == ["2022-01-09", "2022-01-16"]
