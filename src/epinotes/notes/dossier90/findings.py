"""The computed headings and sentences of each section."""

from epinotes.exhibits import french, wording
from epinotes.exhibits.figures import Figure
from epinotes.exhibits.french import Text
from epinotes.exhibits.wording import sentences
from epinotes.notes.dossier90.clauses import AGED, by_band, contrast, effect, effects, ends, varies, wanes
from epinotes.notes.dossier90.context import AGAINST, ALTERNATIVES, PHRASES, STAGES, Dossier
from epinotes.studies.dossier90.design import COMPLETE, FIRST_DOSES, SEVERE

_VARIANTS = {
    "original": "la souche d’origine",
    "alpha": "Alpha",
    "beta_gamma": "Bêta ou Gamma",
    "delta": "Delta",
}


def sample(d: Dossier) -> Text:
    cases, controls = d.count("symptomatic"), d.count("negative")
    admitted, kept = d.count("symptomatic", "hospital:yes"), _stays_left(d, "for_covid")
    return sentences(
        f"L’échantillon réunit {cases} cas et {controls.counted('témoin')}." if cases and controls else "",
        f"Le nombre de cas hospitalisés pendant leur suivi est de {admitted}." if admitted else "",
        f"Les quatre filtres hospitaliers conservent {kept} des séjours de la période." if kept else "",
    )


def _stays_left(d: Dossier, step: str) -> Figure:
    return d.get("share", "symptomatic", item=f"hospital:yes|remaining:stays_{step}")


def matching(d: Dossier) -> Text:
    left, share = d.count("symptomatic", "matched:no"), d.get("share", "symptomatic", item="matched:no")
    if not share:
        return Text("")
    if not left.value:
        return Text("Tous les cas trouvent leurs témoins.")
    return sentences(
        f"Faute de témoins en nombre suffisant dans leur strate, {share} des cas ne sont pas appariés.",
        "L’estimation appariée représente donc surtout les strates où les tests sont nombreux."
        * (share.value > 10),
    )


def first_period(d: Dossier) -> Text:
    complete = d.effect("symptomatic", "complete", "wave3")
    steps = [f"Avec un schéma complet, {effect(complete)}."]
    partial, recent = (d.effect("symptomatic", each, "wave3") for each in ("dose1_effective", "dose1_recent"))
    if partial:
        steps.append(
            f"Elle atteint déjà {partial.with_interval()} avec une première dose de plus de deux semaines."
            if complete.against(partial) > 0 and partial.side() > 0
            else "Avec une première dose de plus de deux semaines, l’estimation est de "
            f"{partial.with_interval()}."
        )
    if recent:
        steps += [
            "Les jours qui suivent la première injection servent de contrôle,",
            "car le vaccin n’a guère eu le temps d’agir :",
            f"l’estimation y est de {recent.with_interval()}.",
            "Cet écart à zéro peut traduire un début d’immunité, mais aussi une différence entre vaccinés et "
            "non-vaccinés que l’appariement ne corrige pas."
            if recent.side()
            else "Elle ne s’écarte pas significativement de zéro.",
        ]
    return sentences(*steps)


def all_controls(d: Dossier) -> Text:
    matched, every = (
        d.effect("symptomatic", "complete", "wave3", group=each) for each in ("", "all_controls")
    )
    if not (matched and every):
        return Text("")
    return sentences(
        "Comparer les cas à tous les témoins de leur strate, plutôt qu’à un échantillon, donne",
        f"{every.with_interval()} pour un schéma complet :",
        "les deux estimations diffèrent."
        if every.against(matched)
        else "le tirage ne change pas la conclusion."
        if every.side() == matched.side()
        else "les intervalles se recouvrent, mais un seul exclut zéro.",
    )


def severity(d: Dossier) -> Text:
    ratio = d.get("hazard_ratio", "hospital", "complete", "wave3")
    comorbidity = d.get("hazard_ratio", "hospital", period="wave3", group="comorbidity")
    words = {
        -1: "Une fois malade, un vacciné au schéma complet est moins souvent hospitalisé qu’un non-vacciné",
        0: "Parmi les malades, le risque d’hospitalisation ne diffère pas significativement entre "
        "schéma complet et absence de vaccin",
        1: "Une fois malade, un vacciné au schéma complet est plus souvent hospitalisé qu’un non-vacciné",
    }
    return sentences(
        f"{words[ratio.side(1)]} : le rapport de risques vaut {ratio.with_interval()}." if ratio else "",
        f"À statut vaccinal égal, une comorbidité multiplie ce risque par {comorbidity.with_interval()}."
        if comorbidity.side(1)
        else "",
        "En combinant les deux étapes, pour un schéma complet,",
        f"{effects(*(d.effect(outcome, 'complete', 'wave3') for outcome in SEVERE))}.",
    )


def populations(d: Dossier) -> Text:
    by_variant = {
        f"face à {name}": d.effect("symptomatic", "complete", "wave3", variant=code)
        for code, name in _VARIANTS.items()
        if code != "delta"
    }
    comorbid = d.effect("hospital", "complete", "wave3", group="comorbidity")
    return sentences(
        contrast(
            by_band(d, "hospital", "complete", "wave3"),
            "Contre l’hospitalisation, l’estimation",
            "selon l’âge",
        ),
        f"Chez les personnes qui ont une comorbidité, {effect(comorbid)}." if comorbid else "",
        contrast(by_variant, "Contre les formes symptomatiques, l’estimation", "selon le variant"),
    )


def waning_heading(d: Dossier) -> Text:
    first, last = ends(d, "symptomatic")
    if wanes(d, "symptomatic"):
        if wanes(d, "hospital"):
            return Text("L’efficacité baisse avec le temps, y compris contre l’hospitalisation")
        return Text("L’efficacité contre les formes symptomatiques baisse avec le temps")
    if first.side() > 0 and last and not last.against(first) and not wanes(d, "hospital"):
        return Text("Aucune baisse de l’efficacité avec le temps n’est établie")
    return Text("Les estimations selon l’ancienneté de la vaccination")


def waning(d: Dossier, outcome: str) -> Text:
    first, last = ends(d, outcome)
    if not (first and last):
        return Text(f"{french.capital(PHRASES[COMPLETE[0]])}, {effect(first)}.")
    start, end = (f"{each.with_interval()} {AGED[each.key['status']]}" for each in (first, last))
    opening = french.capital(AGAINST[outcome])
    if all(d.effect(outcome, status).side() < 1 for status in COMPLETE):
        return Text(f"{opening}, aucune efficacité n’apparaît : l’estimation est de {start} et de {end}.")
    if direction := last.against(first):
        verb = "monte" if direction > 0 else "descend"
        return Text(f"{opening}, l’efficacité d’un schéma complet {verb} de {start} à {end}.")
    return Text(f"{opening}, l’efficacité est de {start} et de {end}, sans que l’écart soit établi.")


def two_ratios(d: Dossier) -> Text:
    last = ends(d, "hospital")[1].key["status"]
    first, later = (d.get("hazard_ratio", "hospital", status) for status in (COMPLETE[0], last))
    if not (first and later):
        return Text("")
    words = {
        -1: "Ce second étage est donc plus protecteur pour les schémas anciens",
        0: "Aucune évolution de ce second étage n’est établie",
        1: "Ce second étage est donc moins protecteur pour les schémas anciens",
    }
    offsets = later.against(first) < 0 and wanes(d, "symptomatic")
    return sentences(
        f"Parmi les cas, le rapport de risques d’hospitalisation vaut {first.with_interval()}",
        f"{AGED[COMPLETE[0]]} et {later.with_interval()} {AGED[last]}.",
        words[later.against(first)] + ", ce qui amortit l’érosion du premier" * offsets + ".",
    )


def waning_by_age(d: Dossier) -> Text:
    def where(outcome: str) -> str:
        bands = [band for band in d.edition.bands if wanes(d, outcome, age=band)]
        return wording.among_ages(bands, d.edition.bands) if bands else ""

    def oldest(outcome: str, subject: str) -> str:
        return contrast(by_band(d, outcome, COMPLETE[-1]), subject, "selon l’âge")

    mild = oldest("symptomatic", "Au-delà de six mois, l’estimation contre les formes symptomatiques")
    falls = [f"{who} {AGAINST[each]}" for each in ("symptomatic", "hospital") if (who := where(each))]
    return sentences(
        f"La baisse est établie {' ; elle l’est '.join(falls)}." if falls else "",
        mild,
        oldest(
            "hospital", f"Contre l’hospitalisation, {'elle' if mild else 'l’estimation au-delà de six mois'}"
        ),
    )


def delta(d: Dossier) -> Text:
    first, last = ends(d, "symptomatic", variant="delta")
    if not (first and last and first.side() > 0):
        return Text("")
    why = " : le changement de variant n’explique donc pas à lui seul la baisse" * (last.against(first) < 0)
    return sentences(
        f"Sur les seuls cas criblés Delta, l’efficacité {AGAINST['symptomatic']} est de "
        f"{first.with_interval()}",
        f"{AGED[COMPLETE[0]]} et de {last.with_interval()} {AGED[last.key['status']]}{why}.",
    )


def oldest_schemes(d: Dossier) -> Text:
    status = ends(d, "hospital")[1].key["status"]
    figures = [d.effect(outcome, status) for outcome in SEVERE[1:]]
    return Text(f"{french.capital(PHRASES[status])}, {effects(*figures)}.")


def booster_helps(d: Dossier) -> bool:
    boosted, before = (d.effect("symptomatic", status) for status in ("booster", COMPLETE[-1]))
    return boosted.side() > 0 and boosted.against(before) > 0


def booster_heading(d: Dossier) -> Text:
    return Text("Le rappel relève la protection" if booster_helps(d) else "Après un rappel")


def booster(d: Dossier) -> Text:
    outcomes = ("symptomatic", "hospital") if d.whole else ("symptomatic",)
    return Text(f"Avec un rappel, {effects(*(d.effect(outcome, 'booster') for outcome in outcomes))}.")


def robustness(d: Dossier) -> Text:
    recent = [d.effect("hospital", COMPLETE[0], group=group) for group in ("", *ALTERNATIVES)]
    if not (recent[0] and any(recent[1:])):
        return Text("Les effectifs ne permettent guère de comparer ces choix.")
    apart = []
    for rank, group in enumerate(ALTERNATIVES, 1):
        moved = [
            PHRASES[status].removeprefix("avec ")
            for status in (*FIRST_DOSES, *STAGES)
            if any(
                d.effect(outcome, status, group=group).against(d.effect(outcome, status))
                for outcome in ("symptomatic", "hospital")
            )
        ]
        apart += [f"l’analyse {rank} pour {french.join(moved)}"] * bool(moved)
    return sentences(
        f"Pour un schéma de moins de trois mois, l’estimation {AGAINST['hospital']}",
        f"{varies(recent, 'selon l’analyse')}.",
        f"Les intervalles recouvrent ceux de l’estimation principale, sauf dans {' ; dans '.join(apart)}."
        if apart
        else "Pour chaque grand statut estimé, les intervalles recouvrent ceux de l’estimation principale.",
    )


def proportionality(d: Dossier) -> Text:
    tests = d.figures.where(measure="p_value", period="full").known()
    if not len(tests):
        return Text("Les événements sont trop rares pour tester cette hypothèse.")
    names = {"hospital": "l’hospitalisation", "critical": "les soins critiques", "death": "le décès"}
    if rejected := [names[test.key["outcome"]] for test in tests if test.value < 0.05]:
        return Text(
            f"Sur l’ensemble de la période, le test la rejette au seuil de 5 % pour "
            f"{french.join(rejected)} : "
            "le rapport de risques se lit alors comme une moyenne sur le suivi."
        )
    tested = french.join((names[test.key["outcome"]] for test in tests), "ou")
    return Text(f"Sur l’ensemble de la période, le test ne la rejette pas au seuil de 5 % pour {tested}.")
