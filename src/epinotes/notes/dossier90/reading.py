"""What exhibits share: their notes, and one figure read aloud."""

from epinotes.domain import variants
from epinotes.exhibits import french, wording
from epinotes.exhibits.figures import Figure
from epinotes.notes.dossier90.context import PHRASES
from epinotes.notes.vocabulary import OUTCOMES

INTERVALS = "Entre crochets, l’intervalle de confiance à 95 %."
BARS = "Intervalles de confiance à 95 %, coupés s’ils sortent du cadre."
NOTHING = "aucune valeur ne peut être donnée."


def aloud(*candidates: Figure) -> str:
    """The first of these effectivenesses or ratios that has a value, as a sentence."""
    figure = next((each for each in candidates if each and each.key["status"] in PHRASES), None)
    if figure is None:
        return NOTHING
    key = figure.key
    risk = f"le risque {OUTCOMES[key['outcome']].risk}"
    if key["variant"]:
        risk += f" ({french.lower(variants.LABELS[key['variant']])})"
    who = f"chez {wording.people(key['age'])}{' ayant une comorbidité' * (key['group'] == 'comorbidity')}"
    if key["measure"] == "protection":
        size = f"{'inférieur' if figure.value >= 0 else 'supérieur'} de {figure.size(1)} à"
    else:
        size = f"à {figure} fois"
        risk += " d’un cas" * (key["measure"] == "hazard_ratio")
    return f"{who}, {PHRASES[key['status']]}, {risk} est estimé {size} celui des non-vaccinés."
