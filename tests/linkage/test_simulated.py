"""The linkage against the simulation, with which it shares no rule."""

import json

import pytest


def test_table_a1_finds_exactly_the_planted_anomalies(small_registers, small_linked):
    planted = json.loads((small_registers / "simulation.json").read_text())["anomalies"]
    lines = small_linked.attrition.query("table == 'hospital'")
    assert dict(zip(lines["rule"], lines["set_aside"], strict=True)) == planted
    assert sum(rows > 0 for rows in planted.values()) >= 11


def test_simulated_data_stays_marked(small_linked):
    assert small_linked.origin == small_linked.counts().origin == "simulated"


def test_sharing_out_keeps_every_event(small_linked):
    table = small_linked.counts().table
    counted = small_linked.attrition.groupby("table")["after"].last()
    assert table["tests"].sum() == pytest.approx(counted["test_events"], abs=1e-6)
    hospital = table[["ward_all", "critical_all", "death_all"]].to_numpy().sum()
    assert hospital == pytest.approx(counted["hospital_events"], abs=1e-6)
