"""The words by which a list's columns are recognised."""

from xlbercop.tables.words import any_of, fold, names_other_figure

_RISK = any_of(
    "risk risks peril perils hazard disaster cause line lines lob class cob product cover coverage "
    "segment portfolio business branch category type region state country territory zone entity "
    "division summary sparte gefahr risiko branche ursache schadenart garantie risque péril ramo "
    "riesgo rischio"
)
_QUALIFIER = any_of("of id code no nr number key")
_SIMULATION = any_of("sim simulation simulated trial iteration scenario period year yr")
_PART_OF_YEAR = any_of("month day hour minute week quarter monat tag quartal mois mes")
_LATER_DATE = any_of(
    "end report reported reporting notified notification paid payment close closed settled "
    "settlement meldedatum finish"
)
_CLERICAL_DATE = any_of("entry entered update updated modified created birth extract")
_CAUSE = any_of("risk peril hazard disaster cause line lob class type sparte gefahr")
_TERMS = any_of(
    "coverage limit deductible tiv magnitude received day hour minute month week quarter zip"
)
_MEASURE = any_of(
    "loss losses amount amounts cost costs damage damages paid payment payments incurred reserve "
    "reserves outstanding gross net ceded ultimate claim claims severity size value indemnity "
    "alae expense expenses recovery recoveries schaden schäden schadenhöhe schadenaufwand aufwand "
    "betrag zahlung brutto netto montant coût charge perte importe importo"
)
_SIDE_MEASURE = any_of(
    "alae expense expenses recovery recoveries reserve reserves ceded claims value"
)
_OF_A_MEASURE = any_of(
    "total insured economic cpi adjusted unadjusted indexed nominal real original estimated case "
    "mean in of to date m mn mio k bn million millions eur usd gbp chf dkk us sinistre du"
)
_NO_AMOUNT = any_of("deaths fatalities injuries injured affected age lat lon zip postcode duration")
_BASIS = any_of("gross net ceded paid incurred ultimate brutto netto brut premium premiums")
_STATE = any_of("status open closed currency ccy währung devise flag unit units basis gender sex")
_CURRENCY = any_of("currency ccy curr währung waehrung devise moneda valuta")
_DEVELOPMENT = any_of("development dev lag valuation evaluation maturity abwicklungsjahr")
_EVENT = any_of("event occurrence catastrophe cat ereignis événement")


def _words(heading: str) -> set[str]:
    return set(fold(heading.replace("LoB", "Lob").replace("CoB", "Cob")).split())


def key(heading: str) -> str:
    """Reduce "Sample_ID" and "SampleId" alike to "sampleid"."""
    return fold(heading).replace(" ", "")


def names_risks(heading: str) -> bool:
    """Tell whether a column of text under this heading would name the risks."""
    return bool(_words(heading) & _RISK) and not names_state(heading)


def names_risk_codes(heading: str) -> bool:
    """Tell whether numbers under this heading are codes: "LoB code", but not "Line 2"."""
    return names_risks(heading) and _words(heading) <= _RISK | _QUALIFIER


def names_simulated(heading: str) -> bool:
    words = _words(heading)
    return bool(words & _SIMULATION) and words <= _SIMULATION | _QUALIFIER


def names_part_of_year(heading: str) -> bool:
    return bool(_words(heading) & _PART_OF_YEAR)


def names_later_date(heading: str) -> bool:
    """Tell whether a date is of something other than the loss itself, such as its report."""
    return bool(_words(heading) & _LATER_DATE)


def names_clerical_date(heading: str) -> bool:
    return bool(_words(heading) & _CLERICAL_DATE)


def names_cause(heading: str) -> bool:
    """Tell whether a heading is of perils or lines, which are likelier risks than places are."""
    return bool(_words(heading) & _CAUSE)


def mentions_measure(text: str) -> bool:
    return bool(_words(text) & _MEASURE)


def is_measure(heading: str) -> bool:
    """Tell whether a heading says how a loss is measured, and names no risk: "Gross paid"."""
    words = {word for word in _words(heading) if not word.isdigit()}
    return bool(words & _MEASURE) and words <= _MEASURE | _OF_A_MEASURE


def is_main_measure(heading: str) -> bool:
    """Tell whether a heading is of the loss itself, rather than of a part such as expenses."""
    return is_measure(heading) and not _words(heading) & _SIDE_MEASURE


def names_no_amount(heading: str) -> bool:
    """Tell whether numbers under this heading are something else than losses, such as deaths."""
    return not is_measure(heading) and (
        names_other_figure(heading) or is_tally(heading) or _names_terms(heading)
    )


def _names_terms(heading: str) -> bool:
    """A policy's terms and the parts of a date end their headings: "Building limit"."""
    return fold(heading).rpartition(" ")[2] in _TERMS


def is_tally(heading: str) -> bool:
    """Tell whether a heading can only be of something other than money."""
    return bool(_words(heading)) and _words(heading) <= _NO_AMOUNT | {"total", "of", "no", "number"}


def is_basis(label: str) -> bool:
    """Tell whether a label is one view of a loss, which must not be added to another."""
    words = _words(label)
    return bool(words & _BASIS) and words <= _BASIS | _MEASURE | _OF_A_MEASURE


def names_state(heading: str) -> bool:
    return bool(_words(heading) & _STATE)


def names_currency(heading: str) -> bool:
    return bool(_words(heading) & _CURRENCY) and not mentions_measure(heading)


def names_development(heading: str) -> bool:
    return bool(_words(heading) & _DEVELOPMENT) or key(heading) in ("asof", "asat", "asofdate")


def names_event(heading: str) -> bool:
    """Tell whether a heading is of what identifies an event: "Event" or "Cat code"."""
    words = _words(heading)
    return bool(words & _EVENT) and words <= _EVENT | _QUALIFIER | {"name"}
