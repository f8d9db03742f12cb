"""What column names mean, in English, Danish, Norwegian and German, and as loggers write them."""

import re
import unicodedata
from enum import Enum, auto


class Role(Enum):
    TIME = auto()
    START = auto()
    END = auto()
    YEAR = auto()
    MONTH = auto()
    DAY = auto()
    HOUR = auto()
    MINUTE = auto()
    SECOND = auto()
    ZONE = auto()
    STATION = auto()
    UNIT = auto()
    QUANTITY = auto()
    RECORD = auto()
    TIP_SIZE = auto()
    RATE = auto()
    QUALITY = auto()
    NOT_RAIN = auto()
    RAIN = auto()
    UNKNOWN = auto()


_SERIALS = re.compile(r"\((?:lgr|sen) s/n.*", re.IGNORECASE)
_DATE_PATTERN = re.compile(
    r"\b(?:[ymdjtå]{1,4}[-/.]){2}[ymdjtå]{1,4}|(?:hh|tt?)[:.]mm(?:[:.]ss)?", re.IGNORECASE
)
_TIME = r"\b(?:date|time|dato|tid|datum|zeit|uhrzeit|klokke|kl\b|observed|ts\b|dt\b|epoch|unix|referen)|tid\b"
# The first that fits holds.
_ROLES = {
    role: re.compile(pattern)
    for role, pattern in {
        Role.ZONE: r"^(?:tz|tz cd|time ?zone|zone|tidszone|tidssone|zeitzone|utc offset)$",
        Role.STATION: r"^(?:station|stasjon|site|gauge|måler|messstelle|device|logger|sensor)s? ?"
        r"(?:id|no|nr|number|nummer|name|navn)?$|^monitoring location id$",
        Role.UNIT: r"^(?:units?|enhe[dt]|einheit|unit of measure)$",
        Role.QUANTITY: r"^(?:parameter|variable|element|channel|field|metric|entity)(?: ?(?:id|code|name))?$",
        Role.RECORD: r"^(?:|record|rec no|no|nr|n|row|index|id|line|unnamed 0)$",
        Role.YEAR: r"^(?:year|yyyy|yr|år|aar|jahr)$",
        Role.MONTH: r"^(?:month|mon|måned|maaned|monat)$",
        Role.DAY: r"^(?:day|dd|dag|tag)$",
        Role.HOUR: r"^(?:hour|hh|hr|stunde)$",
        Role.MINUTE: r"^(?:minute|min|minut|minutt)$",
        Role.SECOND: r"^(?:second|sec|ss|sekund|sekunde)$",
        Role.TIP_SIZE: r"^(?:tip (?:mm|size)(?: mm)?|mm(?: per |/)tip)$",
        Role.RATE: r"\brate|intensit|/ ?(?:h|hr|hour|t|time|std|min|s)\b|"
        r"\b(?:mm|in|inch|inches) (?:per |pr |pro |i )?(?:h|hr|hour|timen?|stunde)(?: 1)?$|"
        r"\bmmp?hr?\b|\bum s\b|rainrate|regenrate|\bkg m 2 s\b|\b(?:mm|in) (?:h|hr|s)[¹1]?(?: [¹1])?$|"
        # Any other divisor is taken for a unit of time, in whatever language.
        r"\b(?:mm|inch|inches|in(?=/))(?: ?/ ?| per | pr | pro | par | por )"
        r"(?!\d|(?:dd?|days?|dag|døgn|tag|jour|tips?|vip|puls|count|int|step|row|m|sq|in|mm)\b|"
        r"interval|period|puls|imp|kipp|wipp|time ?step|tidsskridt|sampl|read|rec|"
        r"rain|preci|reg[en]|nedb|nieder)\w",
        Role.QUALITY: r"flag|qual|kvalit|status|fault|heater|\bcd$|\bqn\b|\bqc\b",
        Role.NOT_RAIN: r"temp|batt|volt|humid|fugt|feucht|wind\b|vind\b|press|snow|\bsne|snø|schnee|level|"
        r"\bdur|dauer|\bdau\b|varighe|\bind\b|coupler|\bhost\b|stopped|end of file|evap|discharge|°|"
        r"probab|sandsynl|sannsynl|wahrscheinl|"
        r"^(?:notes?|comments?|remarks?|bemærkning\w*|merknad\w*|bemerkung\w*|kommentar\w*)\b",
        Role.RAIN: r"rain|preci|prcp|\bppt\b|regn|regen|nedb|niederschl|\btips?\b|tipping|\bvip|kipp|wipp|"
        r"event|count|antal|anzahl|z[äa]e?hler|t[æe]ller|puls|depth|"
        r"\bmm\b|\binch|\b00045\b|^(?:rr|rws 10|rs 0\d|r1)$",
        Role.START: r"^(?:start|from|fra|von|begin)|\b(?:start|begin(?:n|ning)?|starting)\b|"
        r"\b(?:from|fra|von)$",
        Role.END: r"^(?:end|slut|to\b|til\b|bis\b|stop)|\bende?\b",
        Role.TIME: _TIME,
    }.items()
}
_PLACE = re.compile(
    r"id|name|navn|serial(?: no| number)?|dev(?:ice)? ?eui|mac(?: address)?|"
    r"(?:location|place|position|city|town|sted|lokalitet|lokation|placering|anlæg|anlage|ort|standort|stn|"
    r"(?:rain ?|weather ?)?(?:gau?ge|station)|regnmåler|site|node)s?(?: ?(?:id|code|no|nr|name|navn))?"
)
_COUNTS = re.compile(r"\btips?\b|\bvip|kipp|wipp|count|antal|anzahl|z[äa]e?hler|t[æe]ller|puls")
_RUNNING = re.compile(
    r"[ck]umul|\b(?:ac)?cum\b|\ba[ck][ck]\b|running|counter|z[äa]e?hler|t[æe]ller|\bsince (?!last|prev)"
)
_DAILY = re.compile(r"daily|today|\bi ?dag\b|heute|\btages|døgn")
_MM = re.compile(r"(?<![a-z])(?:mm|millimet\w+)(?![a-z])|\b(?:kg|l)/m")
_INCH = re.compile(r"\b(?:inch|inches|tommer?|zoll|00045)\b|\bin$|\bin (?:tot|total|sum)$")
_OTHER_UNIT = re.compile(r"\b(?:cm|ft|feet|tenths?|hundredths?)\b|1/10|\bm$")
_MULTIPLE = re.compile(r"(?:mm|in|inch|inches) ?[x*\u00d7/] ?10+(?! ?min|\d)|\b10+ ?[x*\u00d7] ?(?:mm|in)\b")
_SIZE = r"(\d*[.,]\d+|\b1)\s*(mm|in\b|inch|\")"
_TIP_SIZE = re.compile(
    rf"(?:tip|bucket|vip|kipp|wipp|puls)[a-z ]{{0,12}}[=:(_]?\s*{_SIZE}"
    rf"|{_SIZE}\w*\s*(?:/|per|pr\.?|pro|a)\s*(?:tip|vip)"
)
_SCALE = re.compile(r"(0[.,]\d+)\s*(mm|in\b|inch)")
_ZONE_TITLE = re.compile(
    r"time ?zone|tids[sz]one|zeitzone|(?:lo[ck]al|dansk|norsk|sommer|[vw]inter|standard|daylight|summer)e? ?"
    r"(?:time|tid|zeit)\b|ortszeit|normalzeit"
)
_LOCAL = re.compile(
    r"\b(?:lo[ck]al\w*|dansk|norsk|eastern|central|mountain|pacific|(?!last|test|post)[a-z]{1,3}[sd]t)\b"
)
_WINDOW = re.compile(
    r"(?<![\d.,])(\d{1,4}) ?(?:(min\w*)|h|hrs?|hours?|t|timer?|std|stunden?)\b"
    r"|(/ ?(?:d|day|dag|døgn|tag)\b)|\bhourly\b|(?:[lp]ast|sid?ste|seneste|letzte) (?:hour|time|stunde)\b"
)

MM_PER = {"mm": 1.0, "in": 25.4}


def words(name: str) -> str:
    """A name in lower case, its words apart, without a HOBO's serial numbers."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", _SERIALS.sub("", name[:300]))
    return " ".join(re.findall(r"(?:[^\W_]|[/°])+", spaced.lower()))


def spelling(value: str) -> str:
    """The same for values that differ only in case, in Unicode's form or in a last full stop."""
    return unicodedata.normalize("NFKC", value).casefold().rstrip(".")


def role_of(name: str) -> Role:
    # The MM of a pattern such as (DD/MM/YYYY hh:mm) is no unit.
    plain = words(_DATE_PATTERN.sub("", name[:300]))
    if re.fullmatch(r"(?:\w+ )?(?:date ?)?(?:time|timestamp|date)", plain) and not _ROLES[Role.RAIN].search(
        plain
    ):
        return next((role for role in (Role.START, Role.END) if _ROLES[role].search(plain)), Role.TIME)
    return next((role for role, pattern in _ROLES.items() if pattern.search(plain)), Role.UNKNOWN)


def names_time(name: str) -> bool:
    return role_of(name) in (Role.TIME, Role.START, Role.END, Role.YEAR, Role.DAY)


def names_place(name: str) -> bool:
    return bool(_PLACE.fullmatch(words(name)))


def names_gauge(name: str) -> bool:
    """For a title such as Station: Roof. A bare name or id may as well be the download's."""
    plain = words(name).removeprefix("logger ")
    return plain not in ("id", "name", "navn") and (names_place(plain) or role_of(plain) == Role.STATION)


def names_other_sensor(name: str) -> bool:
    """For a column of marks, such as temp_flag."""
    return bool(_ROLES[Role.NOT_RAIN].search(words(name)) and not _ROLES[Role.RAIN].search(words(name)))


def names_counts(name: str) -> bool:
    return bool(_COUNTS.search(words(name)))


def names_running(name: str) -> bool:
    return bool(_RUNNING.search(words(name)))


def names_daily(name: str) -> bool:
    return bool(_DAILY.search(words(name)))


def names_local_time(name: str) -> bool:
    """For the name of a time column. BST and AEST, among others, are zones that are not known here."""
    return bool(_LOCAL.search(words(name))) or tells_zone(name)


def tells_zone(title: str) -> bool:
    return bool(_ZONE_TITLE.search(words(title)))


def window_in(name: str) -> int | None:
    """The minutes in a name such as "Rain last hour" or "precip_24h"."""
    match = _WINDOW.search(words(name))
    return int(match[1] or 1) * (1 if match[2] else 1440 if match[3] else 60) if match else None


def unit_in(name: str) -> str | None:
    """mm, in, or another unit as it is written."""
    plain = words(name)
    if other := _MULTIPLE.search(name[:300].lower()) or _OTHER_UNIT.search(plain):
        return other[0]
    return "mm" if _MM.search(plain) else "in" if _INCH.search(plain) else None


def tip_size_in(remark: str) -> float | None:
    """The millimetres in a remark such as "Each tip = 0.2 mm"."""
    match = _TIP_SIZE.search(remark[:300].lower())
    return _millimetres(*filter(None, match.groups())) if match else None


def scale_in(name: str) -> float | None:
    """The millimetres in a name such as "Rain (0.1 mm)"."""
    match = _SCALE.search(name.lower())
    return _millimetres(*match.groups()) if match else None


def _millimetres(number: str, unit: str) -> float:
    return round(float(number.replace(",", ".")) * MM_PER["mm" if unit == "mm" else "in"], 6)
