"""What the name of a column or a row suggests that it is for, in the commoner languages.

A name is one piece of evidence among others, so no list here has to be complete.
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


_SUMS = (
    r"(sub|sous |zwischen|teil)?(total[set]?|totaal|totais|sum|summ[ae]|somm[ae]|suma|ergebnis)"
    r"|(ins)?gesamt\w*|zusammen|all|overall|margin|ensemble|razem|ogo\wem|celkem|osszesen|ukupno"
    r"|yhteensa|toplam|i alt|jumlah|итого?|всего|усього|συνολο|المجموع|\w*(合計|総計|小計|集計)"
    r"|計|\w*(合计|总计|小计|汇总|總計)|합계|총합계|소계"
)
TOTAL = Names(rf"((grand|row|column|overall) )?({_SUMS})( (general|geral|complessivo))?")
HAS_TOTAL = Names(rf"(.* )?({_SUMS})( .*)?")
BASE = Names(r"((un)?weighted )?(n|bases?|basis|sample size|respondents|fallzahl|effectifs?)( .*)?")
PERCENT = Names(r"(.* )?(percent(age)?|pct|prozent|pourcent(age)?|porcentaje|percentuale)( .*)?")
# These may also be what is counted.
SHARE = Names(r"(.* )?(prop(ortion)?|share|anteil)( .*)?")
SUMMARY = Names(
    r"(.* )?(mean|average|avg|median|sd|std|mittel(wert)?|durchschnitt|moyenne|promedio)( .*)?"
)

IDENTIFIER = Names(r"|#|unnamed 0|(.* )?(id|uuid|guid|identifier|identifiant)|ip address")
CONTACT = Names(r"e ?mail")
# These are also ordinary words, which a table may well count.
LABEL = Names(
    r"(level )?index|nr|names?|label|row( ?(names?|labels?))?|case|obs|subject|respondent"
)
KEY = Names(
    r"year|yr|jahr|annee|ano|anno|month|week|day|wave|site|plot|station|sample|quadrat|transect"
    r"|block|region|district|zone|area|group|class|zip|(.* )?code|standort|sitio|parcelle"
)
TIME = Names(
    r"(.* )?(date|time|timestamp|datetime|duration|datum|zeitstempel|dauer|horodateur|duree"
    r"|fecha|submitted|started|created|completed)( .*)?"
)
DURATION = Names(r"(.* )?(time|duration|dauer|duree)( .*)?")
NOTES = Names(
    r"(.* )?(remarks?|notes?|comments?|bemerkung(en)?|anmerkung(en)?|kommentare?|remarques?"
    r"|commentaires?|observaciones|comentarios?|notas?|備考|备注)"
)
# What survey platforms record beside the answers.
BOOKKEEPING = Names(
    r"status|progress|finished|(user|start) ?language|distribution channel|recipient .*"
    r"|external (data )?reference|location (latitude|longitude)|ipaddress|lastpage|seed"
    r"|custom data.*|(first|last) name|email address"
)

COUNT = Names(r"n|freq|counts?|cnt|anzahl|effectifs?|aantal|recuento|度数|件数|人数|频数")
# A survey may also ask how often, or how many.
AMOUNT = Names(
    r"frequency|frequence|frequenza|frecuencia|frequencia|haufigkeit|частота|количество|number"
    r"|nombre|abundance|cases|quantity|total|value|size|persons|personen|people|nb|liczba"
)
SAMPLING_WEIGHT = Names(
    r"(.* )?(weights|wgt|wght|gewichtung\w*|pond(eration|erador)?|weging|ウェイト|权重)( .*)?"
    r"|(p|f|a|w|d|sampling|sample|survey|case|design|final|person|post|freq) ?(weight|wt|wgt)"
    r"|(per|hh|fin|samp|pop)wt|wt ?(fin(al)?|fa|ssall)|[a-z]*(wght|wgt)\d*|weight final"
)
# These may also be what someone weighs.
WEIGHT = Names(r"(weight|wt)( ?\d+)?|w|gewicht|poids|peso|вес|waga|vikt|重み")

_END = r"( ?(node|id|name|\d))*"
SOURCE = Names(rf"(# )?(from|source|src|ego|origin|origen|sender|von|quelle|de){_END}")
TARGET = Names(rf"(to|target|dst|alter|dest(ination|ino)?|receiver|nach|ziel|vers|cible|a){_END}")
VERTEX = Names(rf"(# )?((node|vertex){_END}|v[12])")
EDGE_ATTRIBUTE = Names(r"type|label|key|kind|colou?r|year|index|edge")
