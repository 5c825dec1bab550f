import re
from dataclasses import replace

import pandas as pd
import pytest
from reporting import exhibits, flat, read_results, run_report

from epinotes.linkage import Linked
from epinotes.studies.dossier72 import study

OWED = [*(f"fig-{rank}" for rank in range(1, 13)), "fig-e5", "fig-a2", "tbl-1", "tbl-a1"]


def report(out, data, **parameters):
    text = run_report("dossier-72", out, data=str(data), **parameters)
    assert not re.search(r"\b(nan|None|inf)\b", text)
    assert set(re.findall(r"@((?:fig|tbl|sec|eq|nte)-[\w-]*\w)", text)) <= set(
        re.findall(r"\{#([\w-]+)", text)
    )
    return text


def test_registers_feed_every_exhibit_and_secrecy_holds(small_linked, tmp_path):
    text = report(tmp_path, small_linked.folder, secrecy=11)
    assert set(OWED) <= set(exhibits(text))
    assert text.count(".callout-note") == 5
    results = read_results(tmp_path / "results.csv")
    assert not results.query("measure == 'count'")["value"].between(1e-6, 11, inclusive="left").any()
    # An admission count is the infections times the rate: neither may be shown without it.
    hidden = results.query("measure == 'count' and outcome == 'hospital' and flag == 'withheld'")
    inferred = results.query("outcome == 'infections' or measure in ('detection', 'hospitalisation_rate')")
    met = inferred.merge(hidden[["age", "group", "period"]])
    assert len(met) > 20 and met["value"].isna().all()


def test_registers_without_a_survey_or_care_homes_say_so(small_linked, tmp_path, monkeypatch):
    has = Linked.has
    monkeypatch.setattr(
        Linked, "has", lambda self, name: name not in ("serosurvey", "care_homes") and has(self, name)
    )
    text = report(tmp_path, small_linked.folder, end="2020-10-04")
    for sentence in ("pas d’enquête sérologique", "aucune déclaration d’Ehpad", "résidents d’Ehpad compris"):
        assert sentence in flat(text)
    assert "Période 4" not in flat(text)
    assert not {"fig-2", "fig-7"} & set(exhibits(text))


def test_nothing_estimable_still_makes_a_note(small_linked, tmp_path):
    text = flat(report(tmp_path, small_linked.folder, min_events=10**6, end="2020-06-21"))
    assert "title: Hospitalisation des personnes infectées et portée du dépistage" in text
    assert not re.search(r"(de|à|soit) n\.d\.", text)


def test_open_data_says_what_it_could_not_correct(open_data, tmp_path):
    text = flat(report(tmp_path, open_data / "spf"))
    for lack in ("Les résidents d’Ehpad", "Les tests de l’outre-mer", "La classe des 10-19 ans"):
        assert f"**{lack}**" in text
    assert "la DREES avait publié 12 %, 31 %, 45 % et 59 %" in text
    assert set(pd.read_csv(tmp_path / "data" / "tbl-1.csv")["item"].str[:10]) == {"published:"}


@pytest.mark.parametrize(("factor", "words"), [(0.5, "moins de la moitié"), (1.5, "plus de la moitié")])
def test_the_headline_follows_the_data(open_data, tmp_path, monkeypatch, factor, words):
    gather = study.gather

    def scaled(*arguments):
        inputs = gather(*arguments)
        positives = inputs.events.positives.assign(n=factor * inputs.events.positives["n"])
        return replace(inputs, events=replace(inputs.events, positives=positives))

    monkeypatch.setattr(study, "gather", scaled)
    assert f"le dépistage a repéré {words} des infections" in flat(report(tmp_path, open_data / "spf"))


def test_an_edition_past_2020_claims_nothing_in_its_title(open_data, tmp_path):
    text = flat(report(tmp_path, open_data / "spf", end="2021-01-31"))
    assert "title: Hospitalisation des personnes infectées et portée du dépistage" in text
    assert "l’hypothèse ne tient plus" in text
