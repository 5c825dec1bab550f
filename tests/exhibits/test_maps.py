import pytest
from matplotlib.colors import to_hex
from matplotlib.patches import PathPatch

from epinotes.domain.geography import REGIONS
from epinotes.exhibits import charts, maps
from epinotes.exhibits.alluvial import alluvial
from epinotes.exhibits.figures import Figure
from epinotes.sources.outlines import read_outlines


def test_each_region_takes_its_class_and_insets_lie_apart():
    _, (ax,) = charts.canvas()
    figures = {"BRE": Figure(99, flag=""), "GUY": Figure(100, flag=""), "COR": Figure(flag="withheld")}
    maps.regions(ax, read_outlines(), figures, maps.Classes([100], ["#0000ff", "#ff0000"]))
    drawn = dict(zip(REGIONS, [patch for patch in ax.patches if isinstance(patch, PathPatch)], strict=True))
    colours = {code: to_hex(drawn[code].get_facecolor()) for code in figures}
    assert colours == {"BRE": "#0000ff", "GUY": "#ff0000", "COR": maps.NO_VALUE}
    assert drawn["GUY"].get_path().get_extents().x1 < drawn["BRE"].get_path().get_extents().x0
    assert {"99", "100", "s.", "n.d.", "Guyane"} <= {text.get_text() for text in ax.texts}


def test_an_alluvial_diagram_keeps_everyone_at_each_step():
    _, (ax,) = charts.canvas()
    alluvial(
        ax,
        {("a", "end"): 70, ("a", "b", "end"): 20, ("b", "end"): 10},
        dict.fromkeys(["a", "b", "end"], "k"),
        "123",
    )
    assert [bar.get_height() for bar in ax.patches] == pytest.approx([90, 10, 20, 80, 100])
