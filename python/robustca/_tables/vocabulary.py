"""What the name of a column or a row suggests that it is for, in the commoner languages.

A name counts only where the values bear it out, so no list here has to be complete.
"""

import re
import unicodedata
from functools import lru_cache
from typing import Any

from .._base.text import format_label


@lru_cache(maxsize=1 << 15)
def _words(name: str) -> str:
    """In lower case, without accents or punctuation: "ResponseId" becomes "response id"."""
    if name.isascii() and name.isalnum() and name[1:] == name[1:].lower():
        return name.lower()
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).replace("%", " percent ")
    letters = unicodedata.normalize("NFKD", parted.casefold())
    plain = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))
    return " ".join(re.findall(r"[^\W_]+|#", plain))


class Names:
    """The names that fit a pattern, as in ``"Grand Total" in TOTAL``."""

    def __init__(self, pattern: str) -> None:
        self.pattern = re.compile(pattern)

    def __contains__(self, name: Any) -> bool:
        text = format_label(name) if isinstance(name, tuple) else name
        return isinstance(text, str) and bool(self.pattern.fullmatch(_words(text)))

    def __or__(self, other: "Names") -> "Names":
        return Names(f"{self.pattern.pattern}|{other.pattern.pattern}")


_SUMS = (
    r"(sub|sous |zwischen|teil)?(total[set]?|totaal|totais|sum|summ[ae]|somm[ae]|suma|ergebnis)"
    r"|(ins)?gesamt\w*|zusammen|all|overall|margin|ensemble|razem|ogo\wem|celkem|osszesen|ukupno"
    r"|yhteensa|toplam|i alt|jumlah|итого?|всего|усього|συνολο|المجموع|\w*(合計|総計|小計|集計)"
    r"|計|\w*(合计|总计|小计|汇总|總計)|합계|총합계|소계"
)
TOTAL = Names(rf"((grand|row|column|overall) )?({_SUMS})( (general|geral|complessivo))?")
HAS_TOTAL = Names(rf"(.* )?({_SUMS})( .*)?")
BASE = Names(r"((un)?weighted )?(n|bases?|basis|sample size|respondents|fallzahl|effectifs?)")
SHARE = Names(
    r"(.* )?(percent(age)?|pct|prozent|pourcent(age)?|porcentaje|percentuale|prop(ortion)?|share"
    r"|anteil)( .*)?"
)

IDENTIFIER = Names(r"|#|unnamed 0|(.* )?(id|uuid|guid|identifier|identifiant)")
# These are also ordinary words, which a table may well count.
LABEL = Names(
    r"(level )?index|nr|no|names?|label|row( ?(names?|labels?))?|case|obs|subject|respondent"
    r"|e ?mail|site|plot|station|sample|quadrat|transect|standort|sitio|parcelle"
)
YEAR = Names(r"year|yr|jahr|annee|ano|anno|time period")
TIME = Names(
    r"(.* )?(date|time|timestamp|datetime|duration|datum|zeitstempel|dauer|horodateur|duree"
    r"|fecha|submitted|started|created|completed)( .*)?"
)
DURATION = Names(r"(.* )?(time|duration|dauer|duree)( .*)?")
# What survey platforms record beside the answers.
BOOKKEEPING = Names(
    r"status|progress|finished|(user|start) ?language|distribution channel|recipient .*"
    r"|external (data )?reference|location (latitude|longitude)|ip ?address|lastpage|seed"
    r"|custom data.*|(first|last) name|email address|duration in seconds"
    r"|(respondent|response|collector) id|(start|end|recorded) date"
)

FREQUENCY = Names(
    r"freq|counts?|cnt|f(req)? ?(weight|wt)|anzahl|effectifs?|aantal|recuento|度数|件数|人数|频数"
)
COUNT = FREQUENCY | Names("n")
# A survey may also ask how often, or how many.
AMOUNT = Names(
    r"frequency|frequence|frequenza|frecuencia|frequencia|haufigkeit|частота|количество|number"
    r"|nombre|abundance|cases|quantity|total|(obs )?value|size|persons|personen|people|nb|liczba"
    r"|数量?"
)
SAMPLING_WEIGHT = Names(
    r"(p|d|sampling|sample|survey|design|final|person|post) ?(weights?|wt|wgt)|weight final"
    r"|(per|hh|fin|samp|pop)wt|wt ?(fin(al)?|fa|ssall)|[a-z]+(wght|wgt)\d*|pond(eration|erador)?"
)
# These do not say which kind of weight they are.
ROW_WEIGHT = Names(
    r"(.* )?(weights|wgt|wght|gewichtung\w*|pond(eration|erador)?|weging|ウェイト|权重)( .*)?"
    r"|(a|w|case) ?(weight|wt)"
)
# These may also be what someone weighs.
WEIGHT = Names(r"(weight|wt)( ?\d+)?|w|gewicht|poids|peso|вес|waga|vikt|重み")
ANY_WEIGHT = SAMPLING_WEIGHT | ROW_WEIGHT | WEIGHT

_END = r"( ?(node|id|name|\d))*"
SOURCE = Names(rf"(# )?(from|source|src|ego|origin|origen|sender|von|quelle|de){_END}")
TARGET = Names(rf"(to|target|dst|alter|dest(ination|ino)?|receiver|nach|ziel|vers|cible|a){_END}")
VERTEX = Names(rf"(# )?((node|vertex){_END}|v[12])")
EDGE_ATTRIBUTE = Names(r"type|label|key|kind|colou?r|year|index|edge")
