"""The terms in the headings and cells of field data, and the notations for censored ages."""

import re
from functools import lru_cache

from relcore.formats.text import dates, numerals
from relcore.formats.text.headings import spaced, unit_in
from relcore.formats.text.notations import spelled_out
from relcore.formats.text.spelling import normalised_key, without_accents, word_set, words_in
from relcore.formats.text.units import FAILURES, Unit, parse_unit

_FAILED = FAILURES | word_set(
    "failed faulty broken broke dead died death deaths defect defective burst ausgefallen defekt "
    "malfunction faildate défaillant averiado fallado falhou 失效"
)
_SUSPENDED = word_set(
    "suspended suspension suspensions susp censored running survived survivor survivors surviving "
    "working operating unfailed alive intact ok zensiert läuft intakt censuré suspendu censurado "
    "suspendido suspenso 중단 정상 打切 打ち切り 删失 截尾"
)
_HEADINGS = {
    "failed": _FAILED | word_set("event events observed ttf"),
    "suspended": _SUSPENDED - {"operating"},
    "censoring": word_set("censor censoring cens censorship zensierung censure censura"),
    "state": word_set(
        "state status condition outcome result indicator flag delta fs zustand état statut estado "
        "stato статус состояние 상태 状態 状态"
    ),
    "cause": word_set("mode cause reason disposition ursache grund ausbaugrund motif causa motivo"),
    "time": word_set(
        "time times timeto age ages life lives lifetime lifetimes ttf tbf t duration runtime "
        "uptime downtime mileage odometer usage distance revolutions revs kilocycles starts zeit "
        "alter dauer lebensdauer laufzeit laufleistung ausfallzeit standzeit temps durée âge "
        "tiempo edad vida tempo время наработка 시간 수명 時間 时间 寿命"
    ),
    "count": word_set(
        "count counts qty quantity number num n freq frequency units pcs anzahl menge "
        "häufigkeit quantité nombre cantidad quantidade количество 수량 개수 数量 個数 台数"
    ),
    "serial": word_set("id serial sn index row tag order rank nr no"),
    "total": word_set("total fleet system arrival"),
    "cumulative": word_set(
        "cumulative cum accumulated kumuliert kumulierte cumulé acumulado 누적 累積"
    ),
    "entry": word_set("entry entered truncation truncated trunc tl eintritt entrée"),
    "downtime": word_set(
        "downtime down repair ttr mttr mdt restore restoration labour labor lost delay wait "
        "waiting outage stillstand reparatur "
        "réparation reparación 수리 修理"
    ),
    "part": word_set(
        "part component bauteil komponente composant pièce componente pieza 부품 部品 部件"
    ),
    "kind": word_set(
        "description type model group subset item equipment asset name product make class "
        "category population bezeichnung typ tipo gruppe groupe grupo 종류 設備 설비"
    ),
    "date": word_set("date dates datum fecha дата 일자 날짜 日付 日期"),
    "installed": word_set(
        "install installed installation commissioned commissioning fitted inservice delivered "
        "deployed shipped einbau einbaudatum inbetriebnahme miseenservice instalación "
        "설치 設置 安装"
    ),
    "start": word_set("start started begin from since beginn von début inicio desde 시작 開始"),
    "end": word_set("end ended stop stopped to until ende bis fin hasta exit 종료 終了"),
    "removed": word_set(
        "removal removed retired replaced replacement asof ausbau ausbaudatum dépose 교체 撤去"
    ),
    "before": word_set("last latest recent previous prior lower left letzte dernière"),
    "found": word_set("found discovered detected upper right entdeckt"),
    "elapsed": word_set("since inservice between elapsed seit depuis"),
    "inspection": word_set("inspection inspections inspected readout checked check prüfung"),
    "planned": word_set("planned scheduled due warranty guarantee garantie"),
    "not": word_set("not non without nicht"),
}
CONTRARY = word_set("pass passed good free success")
"""Together with a word for failure, these words make the meaning of a yes ambiguous."""
GROUPS = word_set("type model class category group subset lot batch order site description")
"""Under one of these words, a name that repeats is that of many units."""
MACHINES = word_set("unit engine machine vehicle truck aircraft tail system asset")
"""Under one of these words, it may be that of one unit."""
SEEN = word_set("last lower inspection inspected check checked")
"""These words show that an earlier age is the one at which the unit was last seen working."""
_NEUTRAL = word_set(
    "of in at the as to seen known good bound limit interval items parts pieces samples cases "
    "obs observations group state status der de"
)
_PLAIN_TOPICS = ("failed", "suspended", "time", "date", "before", "found", "start", "end")
_STATES = {
    **dict.fromkeys(_FAILED | word_set("f event exact complete uncensored notok nok"), "failed"),
    **dict.fromkeys(
        _SUSPENDED
        | word_set(
            "s c rc rightcensored right suspend censor cens survive stillrunning stillworking "
            "inservice stillinservice inoperation inuse operational active good healthy notfailed "
            "nofailure runout pass passed inbetrieb enservice enservicio funcionando 가동 稼働"
        ),
        "suspended",
    ),
    **dict.fromkeys(word_set("left leftcensored lc"), "left"),
    **dict.fromkeys(word_set("interval intervalcensored ic"), "interval"),
}
_LEGEND = re.compile(
    r"\b(?:(\w) ?(?:=|:|if|for) ?((?:right |not )?[^\W\d]{2,})|([^\W\d]{2,}) ?[=:] ?(\w))\b"
)
_SHORTEST_STEM = 6
_BRACKET = re.compile(r"[(\[]([^()\[\]]+)[)\]]")
_SCALE = re.compile(r"\d|thousand|million|kilo|mega|\b[km]\b")
_RANGE = re.compile(r"(.*?[\d.])(?: ?[-–] ?| to )([\d.].*)")


@lru_cache(maxsize=4096)
def topics(heading: str) -> frozenset[str]:
    """The keys of `_HEADINGS` whose terms occur in a heading. A unit of time counts as "time"."""
    text = _LEGEND.sub(" ", spaced(heading[:120]))
    text = re.sub(r"\bun(?=censored|failed)", "not ", text)
    words, joined = {*words_in(text)}, normalised_key(text)
    mentioned = {
        topic
        for topic, terms in _HEADINGS.items()
        if words & terms or joined in terms or any(_is_stem(t) and t in joined for t in terms)
    }
    if re.match(r"(?:no|nr)(?:\.| of) ?\w|# ?\w", text):
        mentioned = mentioned - {"serial"} | {"count"}
    elif text.startswith("no ") and mentioned & {"failed", "suspended"}:
        # "No failure" may mean that the unit did not fail, or be short for the number of failures.
        mentioned = {"censoring"}
    elif re.search(r"start of obs|obs\w* (?:start|from|since|began)|under obs|records? from", text):
        mentioned = mentioned - {"failed"} | {"entry", "start"}
    elif re.search(r"\w (?:number|num)$", text):
        mentioned = mentioned - {"count"} | {"serial"}
    return frozenset(mentioned | {"time"} if _unit_among_words(text) else mentioned)


def has_only_neutral_words(heading: str, topic: str) -> bool:
    """Whether no word of the heading changes its meaning, as "service" does in "Last service"."""
    known = _NEUTRAL.union(*(_HEADINGS[name] for name in (topic, "inspection", *_PLAIN_TOPICS)))
    others = {*words_in(spaced(heading[:120]))} - known - {"no", "nr"}
    return all(topic != "count" and parse_unit(word, "time") for word in others)


def legend(heading: str) -> dict[str, str]:
    """What a heading such as "Status (1 = failed)" says that each code means."""
    pairs = _LEGEND.findall(without_accents(heading[:120]))
    return {code or last: word or first for code, word, first, last in pairs}


def _is_stem(term: str) -> bool:
    """Whether the term keeps its meaning inside a longer word, as in German and Chinese."""
    return len(term) >= _SHORTEST_STEM or term[0] >= "\u2e80"


def _unit_among_words(text: str) -> Unit | None:
    words = _BRACKET.sub(" ", text).replace("-", " ").replace(".", " ").split()
    spans = (
        " ".join(words[start : start + size]) for size in (3, 2, 1) for start in range(len(words))
    )
    # Single letters and "an" are units in some language, but seldom in a heading.
    candidates = (
        span for span in spans if len(span) > 3 or span in ("h", "hr", "hrs", "km", "day")
    )
    return next(
        (unit for span in candidates if (unit := parse_unit(span, "time")) and unit.base), None
    )


def unit_of(heading: str) -> Unit:
    """The unit in a heading. An unknown one, such as revolutions, is kept unconverted."""
    text = spaced(heading[:120])
    among, bracket = _unit_among_words(text), _BRACKET.search(text)
    if not bracket:
        return among or unit_in(heading, "time")
    inside = bracket[1].strip()
    stated = parse_unit(inside, "time") or (among and parse_unit(f"{inside} {among.base}", "time"))
    if stated or (among and not _SCALE.search(inside)):
        return stated or among or Unit()
    return Unit(inside, text=inside)


def state_of(cell: object) -> str:
    """One of "failed", "suspended", "left" and "interval", or nothing."""
    return _STATES.get(normalised_key(str(cell)), "")


def ends_of(cell: object) -> tuple[object, object]:
    """The ages between which a unit failed, from a cell such as 120, 120+, <120 or 100-120."""
    if not isinstance(cell, str):
        return cell, cell
    if cell.endswith("+") or cell.startswith((">", "≥")):
        return cell.strip("+>≥= "), None
    # A capital S means suspended. The symbol for seconds is a small s.
    if marked := re.fullmatch(r"(.*\d) ?([FS])", cell):
        return marked[1], marked[1] if marked[2] == "F" else None
    if cell.startswith(("<", "≤")):
        return 0, cell.lstrip("<≤= ")
    between = None if _is_plain_time(cell) else _RANGE.fullmatch(without_accents(cell))
    return (between[1], between[2]) if between else (cell, cell)


def is_time(cell: object) -> bool:
    return all(end is None or _is_plain_time(end) for end in ends_of(cell)) and not dates.is_date(
        cell
    )


def _is_plain_time(cell: object) -> bool:
    numeral = numerals.parse_numeral(spelled_out(str(cell), "time") if ":" in str(cell) else cell)
    return numeral is not None and parse_unit(numeral.unit, "time") is not None
