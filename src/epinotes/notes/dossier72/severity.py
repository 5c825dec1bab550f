"""What the first wave's rates allow the text to say."""

from itertools import pairwise

from epinotes.domain import geography
from epinotes.exhibits import french, wording
from epinotes.exhibits.figures import Figure
from epinotes.exhibits.french import Text
from epinotes.notes.dossier72.context import Dossier, extremes, rounded
from epinotes.notes.vocabulary import in_region
from epinotes.studies.dossier72.design import AGES, SURVEYED


def overall(d: Dossier) -> Figure:
    return d.wave.get(age=SURVEYED)


def _ratio(d: Dossier, group: str, *, adjusted: bool = False) -> Figure:
    keys = {"measure": "relative_risk", "outcome": "hospital", "age": SURVEYED, "period": "wave1"}
    return d.figures.get(**keys, group=group, item="adjusted:age" * adjusted)


def heading(d: Dossier) -> Text:
    if not (rate := overall(d)):
        return Text("Le taux d’hospitalisation de la première vague")
    return Text(f"Lors de la première vague, {rate.text(1)} des personnes infectées ont été hospitalisées")


def level(d: Dossier) -> Text:
    rate, admitted, infected = overall(d), d.count("hospital", "wave1"), d.count("infections", "wave1")
    if not rate:
        return Text("Les effectifs ne permettent pas de présenter un taux d’ensemble.")
    counts = (
        f"{french.capital(french.span(*d.design.first_wave))}, le registre hospitalier compte "
        f"{admitted.counted('personne admise', 'personnes admises')} dans le champ de l’étude. "
        "Avec celles que "
        f"représente l’enquête, on arrive à {rounded(infected).with_interval()} personnes infectées."
    )
    return wording.sentences(
        counts * bool(admitted and infected),
        f"Le taux d’hospitalisation s’établit à {rate.with_interval(1)}.",
        borderline(d),
    )


def borderline(d: Dossier) -> Text:
    none, every = (d.wave.get(age=SURVEYED, group=f"borderline_{bound}") for bound in (0, 1))
    if not (none and every):
        return Text("")
    if none.text(1) == every.text(1):
        return Text("Le classement des sérums douteux ne le modifie pas.")
    return Text(
        f"Il serait de {none.text(1)} si aucun des sérums douteux ne correspondait à une infection, et de "
        f"{every.text(1)} s’ils en étaient tous la trace."
    )


def zones_heading(d: Dossier) -> Text:
    if not (ratio := _ratio(d, "north")):
        return Text("Les taux par région")
    if not (side := ratio.side(1)):
        return Text("Aucun écart net ne sépare le Nord et le Sud")
    return Text(f"Le taux est plus {'élevé' if side > 0 else 'faible'} dans le Nord que dans le Sud")


def regions(d: Dossier) -> Text:
    rates = list(d.wave.where(age=SURVEYED, group=geography.MAINLAND))
    if not (ends := extremes(rates)):
        return Text("Les données ne suffisent pas à comparer les régions.")
    low, high = (f"{rate.text(1)} {in_region(rate.key['group'])}" for rate in ends)
    absent = [in_region(rate.key["group"]) for rate in rates if not rate]
    return wording.sentences(
        f"Les taux régionaux vont de {low} à {high}"
        + ("." if ends[1].against(ends[0]) else ", mais leurs intervalles se recouvrent."),
        f"Aucun n’est présenté {french.join(absent, 'ni')}." * (0 < len(absent) <= 3),
        f"Il en manque {len(absent)}, faute d’effectifs suffisants." * (len(absent) > 3),
    )


def zones(d: Dossier) -> Text:
    north, south = (d.wave.get(age=SURVEYED, group=zone) for zone in ("north", "south"))
    if not (north and south):
        return Text("")
    return Text(
        f"Le taux est de {north.with_interval(1)} dans le Nord et de {south.with_interval(1)} dans le Sud."
    )


def zones_at_equal_age(d: Dossier) -> Text:
    crude, adjusted = _ratio(d, "north"), _ratio(d, "north", adjusted=True)
    if not (crude and adjusted):
        return Text("")
    if adjusted.side(1) and adjusted.side(1) == crude.side(1):
        verdict = "l’écart entre les deux zones ne se réduit donc pas à l’âge des personnes infectées"
    elif adjusted.side(1):
        verdict = "à âge égal, l’écart s’inverse" if crude.side(1) else "l’écart n’est établi qu’à âge égal"
    else:
        verdict = f"à âge égal, l’écart n’est {'plus' if crude.side(1) else 'pas davantage'} établi"
    return Text(
        f"Le rapport entre le taux du Nord et celui du Sud vaut {crude.with_interval()}, et "
        f"{adjusted.with_interval()} une fois l’âge pris en compte : {verdict}."
    )


def ages_heading(d: Dossier) -> Text:
    young, old = (d.wave.get(age=age) for age in (AGES[0], AGES[-1]))
    if not (side := old.against(young)):
        return Text("Les taux par âge")
    ratio = max(old.value, young.value) / min(old.value, young.value)
    times = french.number(ratio, int(ratio < 10))
    more = "plus élevé" if side > 0 else "plus faible"
    return Text(f"Le taux est {times} fois {more} à partir de 70 ans qu’avant 30 ans")


def ages(d: Dossier) -> Text:
    rates = [rate for age in AGES if (rate := d.wave.get(age=age))]
    if len(rates) < 2:
        return Text("Les effectifs sont trop faibles pour comparer les âges.")
    young, old = (
        f"{rate.with_interval(1)} chez {wording.people(rate.key['age'])}" for rate in (rates[0], rates[-1])
    )
    apart = len(rates) == len(AGES) and rates[-1].against(rates[0]) > 0
    if apart and all(first.value < second.value for first, second in pairwise(rates)):
        return Text(f"Le taux d’hospitalisation croît d’une classe d’âge à l’autre, de {young} à {old}.")
    return Text(f"Le taux d’hospitalisation est de {young} et de {old}.")


def against_published(d: Dossier) -> Text:
    if d.simulated:
        return Text(
            "La gravité simulée étant un choix, et non une mesure, un écart avec eux n’a pas de sens."
        )
    theirs = d.published("drees").where(period="wave1")
    compared = [age for age in AGES if d.wave.get(age=age)]
    apart = [age for age in compared if d.wave.one(age=age).against(theirs.one(age=age))]
    if apart:
        return Text(
            "Les intervalles de cette édition et ceux de la DREES sont disjoints "
            f"{wording.among_ages(apart, AGES)}."
        )
    return Text("Les intervalles de cette édition recoupent tous ceux de la DREES." * bool(compared))


def sexes_heading(d: Dossier) -> Text:
    if not (ratio := _ratio(d, "male", adjusted=True)):
        return Text("Les taux par sexe")
    if not (side := ratio.side(1)):
        return Text("À âge égal, aucun écart net ne sépare les hommes et les femmes")
    who, ending = ("hommes", "s") if side > 0 else ("femmes", "es")
    return Text(f"À âge égal, les {who} infecté{ending} sont plus souvent hospitalisé{ending}")


def sexes(d: Dossier) -> Text:
    men, women = (d.wave.get(age=SURVEYED, group=sex) for sex in ("male", "female"))
    if not (men and women):
        return Text("Les données ne suffisent pas à comparer les hommes et les femmes.")
    ratio = _ratio(d, "male", adjusted=True)
    return wording.sentences(
        f"Parmi les personnes infectées, {men.with_interval(1)} des hommes et {women.with_interval(1)} des "
        "femmes ont été hospitalisés.",
        f"À âge égal, le risque des hommes vaut {ratio.with_interval()} fois celui des femmes." * bool(ratio),
    )


def gaps_by_age(d: Dossier, first: str, second: str) -> Text:
    """The ages at which the intervals of two groups are apart."""
    pairs = {age: (d.wave.get(age=age, group=first), d.wave.get(age=age, group=second)) for age in AGES}
    if not any(map(all, pairs.values())):
        return Text("")
    if apart := [age for age, (one, other) in pairs.items() if one.against(other)]:
        return Text(f"Classe par classe, les intervalles sont disjoints {wording.among_ages(apart, AGES)}.")
    return Text("Classe par classe, les intervalles se recouvrent.")


def fractions(d: Dossier) -> Text:
    """The reclassified part of the unconfirmed sera, as the design sets it."""
    low, high = (
        f"{french.short(round(100 * pick(d.design.borderline_fraction), 1))} %" for pick in (min, max)
    )
    return Text(low if low == high else f"de {low} à {high}, selon l’âge ou le sexe,")
