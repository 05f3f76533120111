"""The words and spellings by which dates, totals and counters are recognised."""

import re
import unicodedata

_MONTH = (
    r"(?:jan|ene|gen|f[eé][bv]|m[aä]r|mrz|a[pbv]r|ma[yig]|mei|jui?n|giu|jui?l|lug|a[ou][ûug]|ago"
    r"|se[pt]|o[ckut]t|nov|d[eéi][czs])[^\W\d]{0,7}\.?"
)
_YEAR = r"(?:1[6-9]|2[01])\d\d"
_CLOCK = r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?(?: ?(?:z|utc|[+-]\d\d:?\d\d))?"
_DAY = (
    rf"{_YEAR}(?P<a>[-/.])\d\d?(?P=a)\d\d?|\d\d?(?P<b>[-/.]) ?\d\d?(?P=b) ?(?:{_YEAR}|\d\d)"
    rf"|(?:\d\d?(?:st|nd|rd|th|\.)?[-/ ]?)?{_MONTH}[-/ ]?(?:{_YEAR}|\d\d)"
    rf"|\d\d?[-/ ]{_MONTH}[-/ ]\d\d?|\d\d?\.? (?:de )?{_MONTH},? (?:de )?{_YEAR}"
    rf"|{_MONTH} \d\d?(?:st|nd|rd|th)?,? {_YEAR}|{_YEAR}[-/ ]{_MONTH}(?:[-/ ]\d\d?)?"
)
_WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6},? "
_PERIOD = (
    rf"{_YEAR}[-/](?:\d\d?|{_YEAR})|\d\d?[-/]{_YEAR}|{_YEAR}[-/ ]?[qhmw]\d\d?"
    rf"|(?:[qh]\d|fy|ay|uy|uwy|cy)[-/ ]?(?:{_YEAR}|\d\d)|{_YEAR}[年년].*"
)
_DATE = re.compile(
    rf"(?:{_WEEKDAY})?(?:{_DAY})(?:[t ,:]+{_CLOCK})?|{_PERIOD}|{_CLOCK}", re.IGNORECASE
)

_MISSING = re.compile(
    r"n[./]?[adv]\.?|k\.a\.|nan|nat|<na>|null|none|missing|unknown|tbd|[?.]|\\n|[-+]?inf(?:inity)?"
)


def is_date(text: str) -> bool:
    """Tell whether text is a date, a time or a period such as 2019/20. A bare year is not."""
    return 3 < len(text) < 40 and _DATE.fullmatch(text) is not None


def means_missing(text: str) -> bool:
    """Tell whether text is a usual word for a value that is not known."""
    return _MISSING.fullmatch(text.casefold()) is not None


def fold(text: str) -> str:
    """Reduce a heading to lower-case words without accents: "AccidentYear" to "accident year"."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])
    letters = unicodedata.normalize("NFKD", text.casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+|#", unicodedata.normalize("NFC", plain)))


def any_of(words: str) -> frozenset[str]:
    return frozenset(map(fold, words.split()))  # one by one, as `fold` cuts long text short


_TIME = any_of(
    "year years date dates month quarter period week day time datetime timestamp season "
    "jahr jahre datum monat quartal periode année années exercice mois trimestre año fecha mes "
    "periodo ejercicio anno anni mese ano jaar maand år vuosi rok év yıl tarih год дата "
    "έτος 年 年度 年份 日期 日付 연도 년도"
)
_YEARS = any_of("years yr ay uy uwy yoa année año anno ano jaar år rok год 年 年度 年份")
_DAYS = any_of(
    "dates day dt dol datetime timestamp time month when occurred fecha data dato tarih дата "
    "schadentag 日期 日付"
)
_TIME_ENDING = re.compile(r"\w{3,}(?:year|jahr|datum|jaar)$")
_IDENTIFIER = any_of("index idx id no nr num number # key code ref reference nummer numéro")
_COUNTER = _IDENTIFIER | any_of(
    "obs observation row record rank rang case claim policy event scenario sim simulation trial "
    "iteration run sample serial seq lfd i n t k j yr yrs ay uy uwy fy cy py yoa"
)
_PLAIN_TOTAL = any_of(
    "total totals totale totali totales totaux totaal totalt tot subtotal subtotals sum sums "
    "summe summa suma somme somma soma som gesamt insgesamt gesamtsumme zwischensumme "
    "gesamtergebnis gesamtschaden ergebnis razem celkem összesen yhteensä toplam итого всего "
    "合計 合计 总计 합계 σ"
)
_TOTAL = _PLAIN_TOTAL | any_of("aggregate overall combined all")
_STATISTIC = any_of(
    "mean average avg median min minimum max maximum sd std stdev stddev deviation variance var "
    "tvar cv skewness kurtosis count correlation percentile quantile mittelwert durchschnitt "
    "standardabweichung moyenne media promedio gemiddelde"
)
_FILLER = any_of(
    "grand sub of the in per years year annual yearly perils risks lines standard st dev général "
    "eur usd gbp chf m mn mio million millions bn k"
)
_LOSS = any_of("loss losses risk amount damage damages paid incurred schaden schäden perte pertes")
_NOT_A_LOSS = any_of(
    "premium premiums prämie gwp exposure cpi inflation deflator rate factor weight probability "
    "population gdp latitude longitude insured"
)
_DERIVED = any_of(
    "count counts anzahl frequency number cumulative cum running average avg mean share ratio"
)
_REMARK = any_of("comment comments note notes remark remarks description name source bemerkung")
_UNITS = any_of(
    "in of m mn mio mln million millions bn billion billions mrd k thousand thousands tsd teur "
    "000 000s unit units eur euro euros usd gbp chf dkk sek nok jpy cad aud us dollars yyyy year"
)
_AMOUNT = re.compile(
    r"[^\w]*(?:[A-Z]{3} ?)?\d[\d.,' ]*(?:k|m|mn|mio|mln|mil|bn|b|mrd|tsd|[mb]illions?|\*+)\.?"
    r"\W*(?:[A-Z]{3})?|[<>~≈≤≥] ?\d.*|\D{0,12}\d+[.,]\d+\D{0,12}",
    re.IGNORECASE,
)


def _words(text: str) -> list[str]:
    return [word for word in fold(text).split() if not word.isdigit()]


def names_time(heading: str) -> bool:
    """Tell whether a heading is "Year" or "Date of loss", but not "Losses per year"."""
    words = _words(re.sub(r"[(\[].*", "", heading))
    if not words or not {"per", "by", "pro", "par", "por", "this", "last"}.isdisjoint(words):
        return False
    if len(words) > 1 and words[0] in _TIME and words[1] in ("of", "de", "d", "du", "di"):
        return True
    return words[-1] in _TIME or _TIME_ENDING.match(words[-1]) is not None


def names_date(heading: str) -> bool:
    """Tell whether a heading is of days, so that its numbers may be a spreadsheet's dates."""
    return any(word in _DAYS or word.endswith(("date", "datum")) for word in _words(heading))


def names_year(heading: str) -> bool:
    return any(word in _YEARS or word.endswith(("year", "jahr")) for word in _words(heading))


def is_time_word(heading: str) -> bool:
    """Tell whether a heading is a word for a time and nothing more."""
    return fold(heading) in _TIME


def names_counter(heading: str) -> bool:
    """Tell whether a heading is "No.", "Claim ID" or the like. "N1" and "Case 2" are not."""
    words = fold(heading.replace("º", "o").replace("№", "no")).split()
    if len(words) > 1 and (words[-1] == "claim" or words[-1] in tuple("intkj")):
        return words[0] in _IDENTIFIER  # "Fire claim" and "Zone K" are risks.
    return bool(words) and (words[-1] in _COUNTER or words[0] in ("unnamed", "#"))


def names_identifier(heading: str) -> bool:
    """Tell whether a heading is of numbers that identify rows, in whatever order they come."""
    return not (_IDENTIFIER | {"unnamed"}).isdisjoint(_words(heading))


def names_ranks(heading: str) -> bool:
    return not {"rank", "ranks", "rang"}.isdisjoint(_words(heading))


def names_loss(heading: str) -> bool:
    return not _LOSS.isdisjoint(_words(heading))


def names_other_figure(heading: str) -> bool:
    """Tell whether a heading is of a figure that sits beside losses, such as a premium."""
    words = set(_words(heading))
    return bool(words & _DERIVED or (words & _NOT_A_LOSS and not words & _LOSS))


def names_remarks(heading: str) -> bool:
    return not _REMARK.isdisjoint(_words(heading))


def mentions_total(text: str) -> bool:
    """Tell whether text speaks of a total. "All other perils" is a risk of its own."""
    words = _words(text)
    return not _TOTAL.isdisjoint(words) and not any(word.startswith("other") for word in words)


def mentions_summary(text: str) -> bool:
    """Tell whether text speaks of a total, an average or another statistic."""
    return not (_TOTAL | _STATISTIC).isdisjoint(_words(text))


def is_total(text: str) -> bool:
    """Tell whether a heading can only be a total. "Total loss" and "All risks" may be risks."""
    words = set(_words(text))
    return bool(words & _PLAIN_TOTAL) and words <= _TOTAL | _FILLER


def is_summary(text: str) -> bool:
    """Tell whether text names a total or a statistic and says no more."""
    return mentions_summary(text) and set(_words(text)) <= _TOTAL | _STATISTIC | _FILLER


def is_unit(text: str) -> bool:
    """Tell whether text is a unit, such as "EUR m" or "[kg]"."""
    return text.startswith(("(", "[")) or set(fold(text).split()) <= _UNITS


def is_amount(text: str) -> bool:
    """Tell whether text that is no number still looks meant as one: "1.2m", "<5", "ca. 3.5"."""
    return len(text) < 40 and _AMOUNT.fullmatch(text) is not None
