"""Person-level linkage of the test, vaccination and hospital registers. The rules are in `sql/`."""

from epinotes.linkage.build import link
from epinotes.linkage.linked import Linked
from epinotes.linkage.rules import CountsDesign, Rules, StatusRules

__all__ = ["CountsDesign", "Linked", "Rules", "StatusRules", "link"]
