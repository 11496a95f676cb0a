"""The words that headings are made of.

Those of a life's parameters are declared with each family, and those of a part's fields with each
field. A term of several words is written without its spaces, and the likeliest term comes first.
"""

from relcore.formats.text.spelling import word_set

ENDS = {
    "from": "from source src start origin tail begin upstream predecessor parent von quelle de "
    "desde origen origem da van från od от начало 시작 출발 시점 始点 起点 起點",
    "to": "to target tgt end destination dest dst sink head finish downstream successor child "
    "nach ziel vers hasta destino para naar till do до конец 끝 도착 종료 종점 終点 终点 終點",
}
POINTS = ("node", "bus", "vertex", "block", "point", "site", "station", "knoten", "노드")

LABELS = {
    "id": "id identifier uid tag name label part item element equipment asset device "
    "bezeichnung nom nombre nome naam équipement equipo наименование 이름 명칭 설비 名称 名前",
    "node": "node nodeid nodename block blockid blockname vertex knoten 노드",
    "link": "link linkid linkname edge edgeid edgename branch branchid arc",
    "component": "component componentid componentname komponente bauteil composant componente "
    "부품 部品 部件",
    "shared": "shared sharedcomponent sharedpart",
    "type": "type parttype componenttype equipmenttype assettype linetype stdtype category class "
    "kind typ tipo тип 종류 유형 種類 类型",
    "directed": "directed direction oneway isdirected unidirectional gerichtet richtung 방향",
    "two-way": "twoway bidirectional undirected bothways",
    "terminal": "terminal role",
    "vote": "vote votes voting",
    "x": "x",
    "y": "y",
    "life": "life lifetime",
    "dist": "dist distribution lifedistribution failuredistribution distributiontype verteilung "
    "distribución distribuição loi 분포 分布",
    "unit": "unit units timeunit uom einheit unité unidad unidade unità eenheid единица "
    "단위 単位 单位",
    "mode": "failuremode failuremodes faultmode potentialfailuremode ausfallart ausfallmodus "
    "fehlerart fehlermodus modededéfaillance mododefallo mododefalla mododefalha mododiguasto "
    "faalwijze видотказа 고장모드 故障モード 故障模式 失效模式 mode modename failuretype "
    "failureclass",
    "ignore": "ignore",
}
"""The roles that are recognised only if the term is the whole heading."""

TERMS = {
    "repair rate": "repairrate reparaturrate 수리율 복구율 修復率 修复率",
    "test rate": "testrate",
    "parallel": "parallel inparallel parallèle paralelo parallelo 병렬 並列 并联",
    "redundancy": "redundancy redundant koon moon kofn koutofn redundanz redondance redundancia "
    "ridondanza резервирование 이중화 冗長 冗余",
    "common cause": "commoncause ccf ccfgroup cccg ccg commonmode gemeinsameursache causecommune "
    "causacomún 공통원인 共通原因 共因",
    "common cause beta": "commoncausebeta betafactor βfactor betafaktor βfaktor βdu betadu βu "
    "betau βundetected betaundetected",
    "duty": "duty dutycycle dutyfactor dutyratio einschaltdauer cycledeservice ciclodetrabajo "
    "가동률 稼働率 占空比",
    "error factor": "errorfactor ef fehlerfaktor facteurderreur factordeerror 오차인자",
    "factor": "factor multiplier faktor facteur π pi 계수 係数 系数",
    "in service": "inservice inuse inoperation active isactive enabled online energized status "
    "state inbetrieb aktiv zustand enservice état statut enservicio estado stato статус состояние "
    "상태 状態 状态",
    "out of service": "outofservice outserv disabled inactive offline decommissioned retired "
    "removed exclude excluded dnp außerbetrieb horsservice fueradeservicio",
    "length": "length distance len länge longueur longitud comprimento lunghezza lengte длина "
    "길이 긍장 長さ 长度",
    "period": "period missiontime mission timehorizon attime missionszeit",
    "inverse scale": "inversescale",
    "b10": "b10 l10 b10life l10life",
}
"""The roles that are also recognised if the heading has qualifiers or a unit."""

RATE_NAMES_WITH_UNIT = {
    "fit": "FIT",
    "fits": "FIT",
    "failuresintime": "FIT",
    "fpmh": "FPMH",
    "afr": "/year",
    "pfh": "per hour",
}
"""Names of a failure rate that also state its unit."""
PERIODS = {
    **dict.fromkeys(
        word_set("annual annualized annualised yearly jährliche annuel anual 연간 年間"), "year"
    ),
    "monthly": "month",
    "daily": "day",
    "hourly": "hour",
}

GREEK = word_set(
    "alpha α beta β gamma γ delta δ eta η theta θ kappa κ lambda λ mu μ nu ν rho ρ sigma σ tau τ"
)
AMBIGUOUS_TERMS = word_set(
    "rate mean rel sd std location scale shape slope forme forma escala échelle 形状 test state "
    "switch active mission period required len pi distance cant time median ef dc"
)
"""Terms that have other meanings too. They are ignored if the heading has an unknown word."""

NEUTRAL = word_set(
    "link edge branch node block component part item equipment line cable asset unit each per of "
    "the in to de del du der d value values parameter param parameters predicted prediction "
    "estimated estimate est expected calculated calc computed assumed nominal typical typ average "
    "avg mean observed measured field demonstrated vendor manufacturer supplier datasheet "
    "handbook generic design rated specified spec quoted constant random permanent sustained "
    "life failure prognostizierte mittlere wert moyen moyenne prévu estimé prévisionnel medio "
    "media estimado estimada previsto prevista среднее средняя "
    "예측 예상 평균 추정 모수 予測 平均 预计"
)
"""Qualifiers that do not change a term's meaning, such as those that name the source of a value."""
NEUTRAL_BY_ROLE = {
    "rate": word_set("p rate"),
    "repair": word_set("time duration active temps durée tiempo tempo время 시간 時間 时间"),
    "test interval": word_set("ti t tp interval frequency"),
    "full test interval": word_set("t interval"),
    "maintenance interval": word_set("pm"),
    "maintenance duration": word_set("pm"),
    "logistic delay": word_set("time"),
    "period": word_set("t tm lt"),
    "count": word_set("no number num n units installed fitted used system assembly board total ea"),
    "parallel": word_set("no number num n units circuits lines paths systems"),
    "needed": word_set("no number num k units min minimum"),
    "spares": word_set("no number num units installed cold warm hot"),
    "redundancy": word_set("type level scheme configuration config"),
    "common cause": word_set("group id name gruppe groupe grupo 그룹"),
    "common cause beta": word_set("factor ccf common cause"),
    "detected beta": word_set("factor ccf common cause beta β"),
    "test coverage": word_set("factor"),
    "diagnostic coverage": word_set("factor dangerous"),
    "mode ratio": word_set("α alpha"),
    "dormancy": word_set("factor"),
    "in service": word_set("is service operating operational br code flag 운전"),
    "length": word_set("route section circuit"),
}

HINTS = {
    "count": word_set("n nb number amount multiplicity circuits copies instances strings nombre"),
    "duty": word_set(
        "utilization utilisation usage operating operation run running runtime ontime laufzeit "
        "betrieb betriebszeit fonctionnement uso 운전 稼働"
    ),
    "rate": word_set("fr hazard"),
    "redundancy": word_set("hft sparing allowed tolerated tolerable"),
    "spares": word_set("backup backups reserve reserves резерв"),
    "mean": word_set("life lifetime lifespan endurance lebensdauer vie vida 수명 寿命"),
}
"""Words that may indicate a role. The user is asked about a numeric column under one of them."""
SERVICE_WORDS = word_set(
    "include included installed fitted used connected available built existing valid deleted "
    "ignore omit skip scope open closed off out"
)
"""Under a heading with one of these words, a yes or no may mark a row as out of service."""
PROBABILITY_WORDS = word_set(
    "rt prob probability availability unavailability verfügbarkeit disponibilité"
)
"""Words for a probability that do not say whether it is that of working or of failing."""
TARGET_WORDS = word_set(
    "target required requirement goal objective allocated allocation soll ziel 목표"
)
"""Words that mark a figure as a target, and not as a property of the part."""
RATE_FACTOR_WORDS = word_set(
    "π pi multiplier environment environmental stress adjustment correction"
)
"""Words that show that a factor multiplies the failure rate."""

UNRELATED_WORDS = word_set(
    "cost costs price eur usd kosten preis coût prix costo precio customers customer users floor "
    "room zone area level rev revision version sheet page drawing date year phase phases priority "
    "rank index row pos position ref reference serial voltage kv current power mw kw mva capacity "
    "bandwidth speed bit bits data baud flow latency delay diameter size mass weight temperature "
    "pressure cores pins ports hop hops rating sil severity criticality critical interest "
    "discount tax lead warranty stock comment comments remark remarks note notes description "
    "owner checked approved verified source basis switching id code"
)
"""A heading with one of these words, and with no term, is unrelated to failures."""
DESCRIPTIVE = word_set(
    "rack slot bay building cabinet step stage sequence seq lanes age diam dn pn amps volts height "
    "width depth elevation monitored inspected underground buried outdoor indoor region district "
    "feeder vlan port score risk rpn occurrence detection site bus group train subsystem "
    "tier layer circuit ckt lot batch shift operator technician supplier efficiency tap unit"
)
"""Under one of these words, small numbers are not quantities, and a yes or no is not a status."""

IDENTIFIERS = word_set("id uid no nr num number serial sn index row pos position tag ref rank item")
"""A heading that ends with one of these words says that its numbers are names."""
LEVELS = word_set(
    "level lvl lev indenture indent depth hierarchy wbs ebene stufe niveau nivel livello "
    "레벨 階層 层级"
)
"""The words for the level of assembly in a parts list."""

TOTALS = word_set(
    "total totals subtotal subtotals sum summe zwischensumme gesamt gesamtsumme insgesamt overall "
    "average somme totale totaal subtotaal suma soma summa razem toplam итого всего 합계 소계 총계 "
    "合計 小計 合计 小计 总计"
)
