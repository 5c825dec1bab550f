import re
from datetime import date, datetime

import pandas as pd
import pytest
from linkage.patients import Patients
from reporting import exhibits, flat, read_results, run_report

from epinotes.domain.results import tidy
from epinotes.exhibits.figures import release
from epinotes.notes.dossier96 import Dossier, durations, risks
from epinotes.studies.dossier96.design import AGES

OWED = {
    *(f"fig-{name}" for name in [*range(1, 16), "pmsi", "map-1", "map-2"]),
    *(f"tbl-{name}" for name in [*range(1, 6), "a1", "a2", "a3"]),
}

pytestmark = pytest.mark.filterwarnings("ignore::epinotes.errors.DataWarning")


def check_whole(text):
    assert not re.search(r"\b(nan|None|inf)\b", text)
    assert set(re.findall(r"@((?:fig|tbl|sec|eq|nte)-[\w-]*\w)", text)) <= set(
        re.findall(r"\{#([\w-]+)", text)
    )
    prose = re.sub(r"```\{=html\}.*?```|\(s\.\)|\(n\.d\.\)|(s|n\.d)\.\s:", "", text, flags=re.S)
    assert not re.search(r"\s(s|n\.d)\.", prose)


def test_the_whole_report_under_secrecy(small_linked, tmp_path):
    text = run_report("dossier-96", tmp_path, data=str(small_linked.folder), secrecy=11, imputations=1)
    check_whole(text)
    assert len(OWED) == 26 and set(exhibits(text)) == OWED | {
        "fig-flow",
        "fig-fit",
        "tbl-averted",
        "tbl-checks",
    }
    (folder,) = {file.parent for file in tmp_path.rglob("results.csv")}
    for file in [folder / "results.csv", *folder.glob("data/*.csv")]:
        assert not pd.read_csv(file).query("measure == 'count'")["value"].between(1, 10).any()
    results = read_results(folder / "results.csv")
    ratio = results.query("measure == 'time_ratio' and status == 'complete' and age == group == ''")
    assert f"(rapport de {ratio['value'].item():.2f}".replace(".", ",") in flat(text)


def test_a_handful_of_stays_without_screening_or_pmsi(tmp_path):
    patients = Patients()
    for rank, month in enumerate([2, 5, 7, 9]):
        patients.person(f"p{rank}")
        patients.test(f"p{rank}", date(2021, month, 1))
        patients.stay(f"p{rank}", ("HC", datetime(2021, month, 2)), ("RAD", datetime(2021, month, 9)))
    patients.stay("elsewhere", ("HC", datetime(2021, 8, 2)), department="976")
    text = run_report("dossier-96", tmp_path / "out", data=str(patients.link(tmp_path).folder), secrecy=0)
    check_whole(text)
    for sentence in (
        "les variants ne sont pas étudiés",
        "n’est pas vérifiée",
        "de côté : Mayotte",
        "jours de recul",
    ):
        assert sentence in flat(text)
    assert not {"fig-5", "fig-15", "fig-pmsi"} & set(exhibits(text))


@pytest.mark.parametrize(
    ("ratio", "heading", "stay", "averted"),
    [
        (0.5, "sont moins souvent hospitalisés", "plus courts de 50 %", "aurait évité 500"),
        (1.0, "Le risque d’hospitalisation selon", "ne se distinguent pas", "ne se distingue pas de zéro"),
        (1.5, "sont plus souvent hospitalisés", "plus longs de 50 %", "le solde est de −500"),
    ],
)
def test_the_wording_follows_the_vaccines_effect(ratio, heading, stay, averted):
    estimate = {"status": "complete", "value": ratio, "low": ratio - 0.1, "high": ratio + 0.1}
    gain = 1000 * (1 - ratio)
    rows = [estimate | {"measure": "relative_risk", "age": age} for age in AGES]
    rows.append(estimate | {"measure": "time_ratio"})
    rows.append({"measure": "averted", "period": "wave4", "value": gain, "low": gain - 90, "high": gain + 90})
    d = Dossier.__new__(Dossier)
    d.totals = release(tidy(rows, outcome="hospital"), 0)
    d.stays = d.totals.where(outcome="hospital")
    assert heading in risks.heading(d)
    assert stay in flat(durations.vaccine_effect(d))
    assert averted in flat(risks.averted_findings(d))
