"""What the words in headers and cells mean, in the commoner languages."""

import re
import unicodedata
from functools import cache

from babel import Locale

# Each pattern must match a whole word of the header, in lower case with no accents.
_MEANINGS = {
    "date": r"\w*date|date(?!d)\w*|\w*datum|data|dato|fecha|tarih|tanggal|pvm|onset|time"
    r"|timestamp|дата|日付|日期|날짜",
    "day": "days?|tag|jour|dia|giorno|dag|dzien|день|日",
    "week": r"\w*week|wk|\w*woche|kw|semaine|semana|settimana|vecka|uge|tydzien|неделя",
    "month": "month|monat|mois|mes|mese|maand|месяц|月",
    "year": r"\w*year|yr|jahr|annee|ano|anno|jaar|rok|год|年",
    "count": r"\w*cases|counts?|n|freq|deaths|confirmed|positiv\w*|incidence|\w*falle"
    "|anzahl|cas|casos|casi|deces|decessi|obitos|aantal|gevallen",
    "new": r"new|daily|weekly|neue?|neuinf\w+|nouveaux|nuev[oa]s|nuovi|novos|nieuwe"
    r"|nowe|новые|新增\w*|新規\w*",
    "running": r"cum|[ck]umul\w*|ac?cumul\w*|skumul\w*|running|累[计計積]\w*|누적\w*",
    "total": r"(sub)?tota+l[ei]?s?|totaux|totalt|sum|summ?[ae]|somme|\w*gesamt\w*|razem"
    "|toplam|celkem|итого|всего|合[计計]|总计|합계",
    "id": "id|uid|caseid",
    "index": "index|idx|unnamed|row|no|nr|num|number|x|obs|case|record|serial",
    "person": "age|alter|edad|eta|idade|leeftijd|wiek|возраст|年齢|年龄|sex[eo]?|gender"
    "|geschlecht|patient|paciente|paziente",
    "other": "lat|latitude|long?|longitude|pop|population|fips|zip|postcode|code|codice",
    "unknown": r"na|nan|nat|null|none|nil|nd|nr|nc|ka|sd|nv|missing|unknown|x|pending"
    "|notavailable|notreported|nodata|suppressed|tbd|tbc|value|ref|div0",
}
_PATTERNS = {meaning: re.compile(words) for meaning, words in _MEANINGS.items()}
LANGUAGES = (
    "en de fr es it pt nl sv da nb fi pl cs sk hr sl hu ro el tr ru uk bg ca id ms"
)


def plain(text: str) -> str:
    """Lower case, with no accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    kept = "".join(c for c in letters if not unicodedata.combining(c))
    return unicodedata.normalize("NFC", kept)


def meanings(text: str) -> set[str]:
    """Which of the kinds of word above a header or a label holds."""
    spaced = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]))
    words = re.findall(
        r"[^\W\d_]+", re.sub(r"(?<![a-z])to[ _]date", " running", spaced)
    )
    return {m for m, pattern in _PATTERNS.items() if any(map(pattern.fullmatch, words))}


def is_missing(cell: str) -> bool:
    """Whether a cell is blank, a dash, a hidden small count, or a spelling of NA."""
    letters = re.sub(r"[\W_]", "", cell.lower())
    hidden = cell.startswith(("<", "≤"))
    return not letters or hidden or bool(_PATTERNS["unknown"].fullmatch(letters))


@cache
def calendar_words() -> tuple[list[dict[str, int]], set[str], set[str]]:
    """Each language's months, all their names, and the other words of a date."""
    months, others = [], {"of", "de", "del", "st", "nd", "rd", "th", "er", "r", "г"}
    for locale in map(Locale, LANGUAGES.split()):
        names: dict[str, int] = {"sept": 9, "mrz": 3}
        for use in ("format", "stand-alone"):
            for width in ("wide", "abbreviated"):
                for number, name in locale.months[use][width].items():
                    names[plain(name).strip(".").split()[-1]] = number
                for name in locale.days[use][width].values():
                    others.update(re.findall(r"\w+", plain(name)))
        months.append(names)
    return months, set().union(*months), others | {"tues", "thur", "thurs", "o"}
