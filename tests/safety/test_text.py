"""Names and labels that mean something to SQL, a shell, a glob, Markdown or Typst stay text."""

import html
import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import yaml
from linkage.patients import read

from epinotes.linkage import link
from epinotes.publish.project import Project
from epinotes.publish.render import render

ODD = 'l\'an "2" [a-z] {x,y} $HOME $(id) `id` #let; -- <b>&amp; *?%s'

REPORT = """---
title: Essai
---

```{python}
#| tags: [parameters]
data = ""
label = "x"
```

```{python}
#| include: false
from epinotes.exhibits import french
from epinotes.notes.note import NoDesign, Note

note = Note("odd", NoDesign, globals(), extra=("label",))
```

```{python}
#| output: asis
note.say(f"Avant {french.plain(label)} après.")
note.close()
```
"""


def test_files_folders_labels_and_mapped_values_change_no_linked_row(patients, tmp_path):
    plain = patients.link(tmp_path)
    (tmp_path / ODD).mkdir()
    for row in patients.rows["hospital"]:
        row["facility"] = ODD
    for row in patients.rows["tests"]:
        row["result"] = ODD
    folder = patients.write(tmp_path / ODD / ODD)
    tests = pd.read_csv(folder / "tests.csv", dtype=str).rename(columns={"result": ODD})
    (folder / "tests.csv").unlink()
    (folder / "tests").mkdir()
    # Taken as a pattern, the first name would read the second file again.
    for name, rows in {"part[1]": tests[:10], "part1": tests[10:20], ODD: tests[20:30]}.items():
        rows.to_csv(folder / "tests" / f"{name}.csv", index=False)
    tests[30:].to_parquet(folder / "tests" / f"{ODD}2.parquet")
    rule = {"result": {"from": ODD, "values": {ODD: "positive"}}}
    (folder / "mapping.yml").write_text(yaml.safe_dump({"tables": {"tests": {"columns": rule}}}))

    odd = link(folder, tmp_path / ODD / f"{ODD} linked", threads=1)
    pd.testing.assert_frame_equal(odd.attrition, plain.attrition)
    pd.testing.assert_frame_equal(read(odd, "positives"), read(plain, "positives"))
    assert len(read(odd, "stays")) == len(read(plain, "stays")) == 40


def test_a_page_shows_them_as_they_are_and_its_command_quotes_them(patients, tmp_path, monkeypatch):
    monkeypatch.setenv("EPINOTES_WORK", str(tmp_path / "work"))
    root, packaged = tmp_path / "project", Project.packaged()
    shutil.copytree(packaged.theme, root / "reports" / "theme")
    for name in ("_quarto.yml", "index.qmd"):
        shutil.copy(packaged.root / name, root)
    (root / "reports" / "odd.qmd").write_text(REPORT)
    out = tmp_path / f"{ODD} out"
    done = render(
        data=[patients.write(tmp_path / ODD)],
        out=out,
        parameters={"label": ODD},
        project=Project(root),
        renderer="builtin",
    )
    assert done.failed == {}
    assert (out / "odd" / "odd.pdf").stat().st_size
    page = (out / "odd" / "odd.html").read_text(encoding="utf-8")
    assert "<b>&" not in page
    (sentence,) = re.findall(r"Avant\s(.*?)\saprès", page, flags=re.S)
    assert re.sub(r"\s", "", html.unescape(sentence)).replace("’", "'") == ODD.replace(" ", "")
    (command,) = re.findall(r"<code>(epinotes render .*?)</code>", page, flags=re.S)
    assert shlex.split(html.unescape(command))[3:] == ["--data", ODD, "-P", f"label={ODD}"]
    files = filter(Path.is_file, out.rglob("*"))
    assert not any(b"WHO0" in path.read_bytes() for path in files)
