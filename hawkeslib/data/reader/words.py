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
    "week": r"\w*week|week(of\w+|n[or]|num\w*)|wk|woy|\w*woche|wochen(nr|nummer)|kw"
    r"|semaine|semana|setmana|settimana|\w*vecka|vecko(nr|nummer)|u[gk]e(nr|nummer)?"
    r"|viikko|tydzien|tyden|tyzden|tjedan|teden|saptamana|hafta|minggu"
    r"|nadal|savaite|nedela|vika|tuan|nedelja|sedmica|неделя|тиждень|седмица|εβδομαδα"
    r"|(ال)?اسبوع|שבוע|\w*[週周][别別次数數]?|주차?",
    "maybe week": "se|sem|ew|w|wo|sett",  # tried only if nothing else holds dates
    "per": "per|pro|par|por",
    "mmwr": r"mmwr\w*",
    "epi": r"epi|epi(week|wk|year)|epid|epidemiol\w+|ew|se|cdc",
    "iso": r"iso|iso(week|wk|year)",
    "european": r"\w*woche|kw|\w*vecka|vecko\w+|u[gk]e(nr|nummer)?|viikko|weeknummer"
    "|semaine|settimana|tydzien|tyden",  # where weeks are always ISO weeks
    "month": "months?|monat|mois|mes|mese|maand|месяц|月",
    "year": r"\w*year|years|yr|\w*jahr|annee|ano|anio|anno|jaar|rok|aar|vuosi|godina"
    r"|anul|arstal|aasta|metai|gads|leto|y[iı]l|tahun|год|година|рік|ετοσ|(ال)?سنة|שנה"
    r"|\w*年[份度]?|년|[연년]도",
    "count": r"\w*cases|counts?|n|freq|deaths|confirmed|positiv\w*|incidence|\w*falle"
    "|anzahl|cas|casos|casi|deces|decessi|obitos|aantal|gevallen|fall|antall?"
    r"|tilfeller|tilfælde|tapaukset|przypadki|pripady|случаи|випадки",
    "new": r"new|daily|weekly|neue?|neuinf\w+|nouveaux|nuev[oa]s|nuovi|novos|nieuwe"
    r"|nowe|новые|新增\w*|新規\w*",
    "running": r"cum|[ck]umul\w*|ac?cumul\w*|skumul\w*|running|ytd|累[计計積]\w*|누적\w*",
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
CALENDAR = {"date", "day", "week", "month", "year"}
COUNTED = {"count", "new", "running", "total"}
HIDDEN = ("<", "≤")  # how a count starts that is too small to publish
_EVERYONE = re.compile(
    r"all( (age|group|area|region|sex|gender|case|person)\w*( groups)?)?|both( sexes)?"
    r"|overall|everyone|world|alle|tous( ages)?|tod[oa]s|tutti"
    rf"|(grand )?(?!sub)({_MEANINGS['total']})"
)
_PLACES = re.compile(  # whose names do not speak of new cases
    r"(new|nuev[oa])(?=[ _.-]?(york|zealand|jersey|mexico|hampshire|south|brunswick"
    r"|caledonia|guinea|orleans|delhi|taipei|england|leon)(?![a-z]))"
)
LANGUAGES = (
    "en de fr es it pt nl sv da nb fi pl cs sk hr sl hu ro el tr ru uk bg ca id ms"
)


def plain(text: str) -> str:
    """Lower case, with no accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    kept = "".join(c for c in letters if not unicodedata.combining(c))
    return unicodedata.normalize("NFC", kept)


def _spelled_out(word: re.Match[str]) -> str:
    """English for the words that without their accents would pass for AR, EV and so on."""
    return {"år": "year", "év": "year", "hét": "week"}.get(word[0], word[0])


def meanings(text: str) -> set[str]:
    """Which of the kinds of word above a header or a label holds."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]).lower()
    spaced = plain(re.sub(r"[^\W\d_]+", _spelled_out, spaced))
    spaced = re.sub(r"(?<![a-z])to[ _]date", " running", spaced)
    spaced = _PLACES.sub("", spaced)
    # "Week of year" names no year.
    spaced = re.sub(r"(?<=week)[ _]?(of|in)[ _]?(the[ _])?year", "", spaced)
    words = re.findall(r"[^\W\d_]+", spaced)
    return {m for m, pattern in _PATTERNS.items() if any(map(pattern.fullmatch, words))}


def names_everyone(label: str) -> bool:
    """Whether a group's label is one such as "all ages" or "total"."""
    return bool(_EVERYONE.fullmatch(plain(label).replace("_", " ")))


def is_missing(cell: str) -> bool:
    """Whether a cell is blank, a dash, a hidden small count, or a spelling of NA."""
    letters = re.sub(r"[\W_]", "", cell.lower())
    hidden = cell.startswith(HIDDEN)
    return not letters or hidden or bool(_PATTERNS["unknown"].fullmatch(letters))


@cache
def calendar_words() -> tuple[list[dict[str, int]], set[str], set[str]]:
    """Each language's months, all their names, and the other words of a date."""
    months = []
    others = {"of", "de", "del", "d", "st", "nd", "rd", "th", "er", "r"}
    others |= {"г", "года", "р", "року"}  # "year", in Russian and Ukrainian
    for locale in map(Locale, LANGUAGES.split()):
        names: dict[str, int] = {"sept": 9, "mrz": 3}
        for use in ("format", "stand-alone"):
            for width in ("wide", "abbreviated"):
                for number, name in locale.months[use][width].items():
                    # The last word, since Catalan has "de març" and "d’abril".
                    names[re.split(r"[\s’]", plain(name).strip("."))[-1]] = number
                for name in locale.days[use][width].values():
                    others.update(re.findall(r"\w+", plain(name)))
        months.append(names)
    return months, set().union(*months), others | {"tues", "thur", "thurs", "o"}
