import shutil
from pathlib import Path

import pytest

from epinotes.publish.project import Project

FIXTURE = Path(__file__).parent / "fixture"


def copy_project(root):
    """The real theme and settings around the sample report."""
    packaged = Project.packaged()
    shutil.copytree(FIXTURE, root / "reports")
    shutil.copytree(packaged.theme, root / "reports" / "theme", ignore=shutil.ignore_patterns("fonts"))
    for name in ("_quarto.yml", "index.qmd"):
        shutil.copy(packaged.root / name, root)
    return Project(root)


@pytest.fixture
def project(tmp_path):
    return copy_project(tmp_path / "projet d’essai")


@pytest.fixture(scope="module")
def module_project(tmp_path_factory):
    return copy_project(tmp_path_factory.mktemp("project"))


@pytest.fixture
def write_report(project):
    """Add a report to the project. Its body starts on line 5, or lower with more front matter."""

    def write(body, name="short", front=""):
        text = f"---\ntitle: Essai\n{front}---\n\n{body}\n"
        (project.root / "reports" / f"{name}.qmd").write_text(text, encoding="utf-8")
        return project.report(name)

    return write
