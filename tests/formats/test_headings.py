"""Tables as engineers keep them, in many wordings. Each is read correctly, or asked about."""

import math

import pytest

import relcore
from relcore import Exponential, Fixed, Gamma, Lognormal, Weibull
from tests.support.files import (
    arcs,
    lives,
    model_of,
    outcomes,
    read,
    suggested,
    warned_of,
    workbook,
)


def link(heading, cell):
    return f"from;to;{heading}\ns;t;{cell}\n"


def means(content, **options):
    return [life.mean_time for life in lives(content, time_unit="h", **options)]


@pytest.mark.parametrize(
    ("heading", "cell", "hours"),
    [
        ("Estimated MTTF [hrs]", "5000", 5000),
        ("Vendor MTBF, hours", "5000", 5000),
        ("MTBF (field data) (h)", "5000", 5000),
        ("MTBF @ 40 °C (h)", "5000", 5000),
        ("MTTFd (years)", "2", None),
        ("MTBF (x1000 h)", "5", 5000),
        ("MTBF (h x 1000)", "5", 5000),
        ("MTBF (Mh)", "2", 2e6),
        ("MTBF in Jahren", "2", 17520),
        ("Наработка на отказ, ч", "5000", 5000),
        ("平均故障間隔(時間)", "5000", 5000),
        ("λp (FPMH)", "4", 250000),
        ("λ (FIT)", "4000", 250000),
        ("Predicted FIT", "4000", 250000),
        ("FIT rate", "4000", 250000),
        ("Failure rate (fpmh)", "4", 250000),
        ("Failure rate (E-6/h)", "4", 250000),
        ("Failure rate x10^-6/h", "4", 250000),
        ("Failure rate (1/10^6 h)", "4", 250000),
        ("Failure rate (failures/Mhr)", "4", 250000),
        ("Failure frequency [1/a]", "2", 4380),
        ("Faults per year", "2", 4380),
        ("Outages/yr", "2", 4380),
        ("Permanent outage rate (occ/yr)", "2", 4380),
        ("Ausfallrate (Ausfälle/Jahr)", "2", 4380),
        ("Taux de defaillance (par an)", "2", 4380),
        ("Tasa de fallos (fallos/año)", "2", 4380),
        ("Интенсивность отказов, 1/год", "2", 4380),
        ("故障率(次/年)", "2", 4380),
        ("연간 고장율", "2", 4380),
        ("평균고장률(건/년)", "2", 4380),
        ("AFR (%)", "2", 438000),
        ("Annualized failure rate", "2%", 438000),
        ("λ (1/(km·a));Länge (m)", "0,1;500", 175200),
        ("Faults per 100 km per year;Line length [km]", "5;40", 4380),
        ("Failure rate (f/mile-yr);Length (km)", "1;3,218688", 4380),
        ("Annual failure rate per km;length_km", "0,5;4", 4380),
        ("Qty;Unit FIT;FIT", "4;4000;16000", 250000),
        ("Failure rate;Unit;Length;Unit", "0,5;1/km/yr;4000;m", 4380),
        ("MTBF;Einheit", "2;Jahre", 17520),
        ("MTBF;", "2;years", 17520),
        ("MTBF;MTTR;MTTR unit;MTBF unit", "2;4;h;years", 17520),
        ("Unit;MTTR;Unit;MTBF", "h;4;years;2", 17520),
        ("MTBF (h);MTTR;Unit", "5000;4;days", 5000),
        ("MTBF (h);Duty", "5000;25%", 20000),
        ("MTBF (h);Einschaltdauer [%]", "5000;25", 20000),
        ("R(8760 h)", str(math.exp(-1)), 8760),
        ("Reliability over 2 years (%)", str(100 * math.exp(-1)), 17520),
        ("1-year reliability", str(math.exp(-1)), 8760),
        ("Annual failure probability", str(1 - math.exp(-1)), 8760),
        ("Reliability;Mission time (h)", f"{math.exp(-1)};500", 500),
        ("B10 life (h)", "1000", 1000 / -math.log(0.9)),
    ],
)
def test_a_heading_is_a_term_with_qualifiers_and_a_unit(heading, cell, hours):
    if hours is None:
        found = outcomes(link(heading, cell), time_unit="h")
        assert found[0].parts["s-t"].mean_time == 17520
    else:
        assert means(link(heading, cell)) == [pytest.approx(hours)]


@pytest.mark.parametrize(
    ("heading", "cell", "life"),
    [
        ("Shape α;Scale β (h)", "2;900", Weibull(2, 900)),
        ("Weibull slope;Char. life (h)", "2;900", Weibull(2, 900)),
        ("Weibull (β, η)", "2, 900", Weibull(2, 900)),
        ("eta/beta", "900/2", Weibull(2, 900)),
        ("Gamma shape;Gamma scale", "2;900", Gamma(2, 900)),
        ("Lognormal mean;Lognormal SD", "900;50", Lognormal(mean=900, sd=50)),
        ("Distribution;MTTF;Beta", "Weibull;900;1", Weibull(1, 900)),
        ("Weibull", "β=2, η=900", Weibull(2, 900)),
        ("Failure model", "Weibull(shape=2, scale=900)", Weibull(2, 900)),
        ("beta;eta;Location (h)", "2;900;50", Weibull(2, 900, 50)),
        ("beta;eta;Location", "2;900;Hall 3", Weibull(2, 900)),
        ("PFD (per demand)", "0,01", Fixed(unreliability=0.01)),
    ],
)
def test_parameters(heading, cell, life):
    assert lives(link(heading, cell)) == [life]


def two_links(heading, first, second):
    return f"from;to;MTBF (h);{heading}\ns;t;1000;{first}\ns;t;1000;{second}\n"


@pytest.mark.parametrize(
    ("text", "column", "right"),
    [
        (link("Life (h)", "900"), "Life (h)", Exponential(mean=900)),
        (link("Vikataajuus (1/a)", "2"), "Vikataajuus (1/a)", Exponential(2)),
        (link("Kesto (years)", "2"), "Kesto (years)", Exponential(mean=2)),
        (link("MTBF (vuotta)", "2"), "MTBF (vuotta)", Exponential(mean=2)),
        (link("Luotettavuus", "0,9"), "Luotettavuus", Fixed(0.9)),
        (link("Availability", "0,99"), "Availability", Fixed(0.99)),
        (link("Forced outage rate", "0,04"), "Forced outage rate", Fixed(unreliability=0.04)),
        (link("Reliability", "90"), "Reliability", Fixed(0.9)),
        (link("Weibull k;Weibull λ", "2;900"), "Weibull k", Weibull(2, 900)),
        (link("beta;theta", "2;900"), "theta", Weibull(2, 900)),
        (link("alpha;eta", "2;900"), "alpha", Weibull(2, 900)),
        (link("MTBF;beta", "900;1"), "beta", Weibull(1, 900)),
        (link("Dist;Param 1;Param 2", "Weibull;2;900"), "Param 1", Weibull(2, 900)),
        (link("Beta;Eta;Location", "2;900;1201"), "Location", Weibull(2, 900)),
        (link("Predicted MTBF;Field MTBF", "900;700"), "Field MTBF", Exponential(mean=700)),
        (link("λ (FIT);λ DU (FIT)", "900;100"), "λ DU (FIT)", Exponential(1e-7)),
        (link("Failure rate (1/km);Length (km)", "1;2"), "Failure rate (1/km)", Exponential(2)),
        (link("λ (1/km/yr);Length", "1;2000"), "Length", Exponential(2)),
        (link("MTBUR", "900"), "MTBUR", Exponential(mean=900)),
        (link("Service life", "900"), "Service life", Exponential(mean=900)),
        (link("Weibull", "2 / 900"), "Weibull parameter 1", Weibull(2, 900)),
        (link("Beta;Eta;t0", "2;900;50"), "t0", Weibull(2, 900, 50)),
        (link("Reliability;Hours", "0,5;1"), "Hours", Exponential(math.log(2))),
        (link("MTBF;Utilisation (%)", "900;50"), "Utilisation (%)", Exponential(mean=1800)),
        (
            link("MTBF;Running hours per year", "900;876"),
            "Running hours per year",
            Exponential(mean=9000),
        ),
        (link("MTBF;πE", "900;2"), "πE", Exponential(mean=450)),
        (link("MTBF;Operation (h/day)", "900;12"), "Operation (h/day)", Exponential(mean=1800)),
        (link("MTBF;Duty cycle", "900;50"), "Duty cycle", Exponential(mean=1800)),
    ],
)
def test_an_ambiguity_is_asked_about_and_one_answer_gives_the_life(text, column, right):
    asked = read(text).question
    assert (asked.severity, asked.column) == ("question", column)
    assert right in [model.parts.get("s-t") for model in outcomes(text)]
    for choice in asked.choices:
        assert choice.flags in asked or not choice.is_suggested
        assert read(text, **choice.applied_to({})).question != asked


def test_a_fallback_column_gives_the_life_of_rows_that_have_no_other():
    text = "from,to,rate,MTBF\ns,a,0.5,100\na,b,0.25,\nb,t,,8\n"
    found = [[life.mean_time for life in model.parts.values()] for model in outcomes(text)]
    assert found == [[2, 4, 8], [100, 4, 8]]


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("Qty", "1", "1"),
        ("Status", "In service", "active"),
        ("Duty cycle (%)", "100", "100"),
        ("MTBF source", "OREDA", "Vendor"),
        ("Line no", "17", "4"),
    ],
)
def test_nothing_is_asked_or_warned_of_where_it_makes_no_difference(heading, first, second):
    reading = read(two_links(heading, first, second))
    assert reading.model == model_of(two_links("Remark", "a", "b"))
    assert [note for note in reading.notes if note.severity != "info"] == []


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("Number of pumps", "1", "1"),
        ("Status", "Approved", "Approved"),
        ("Length (km)", "3", "4"),
        ("Flow rate (m3/h)", "30", "40"),
        ("Data rate", "10", "100"),
        ("Rating", "30 kW", "< 45 kW"),
        ("Annual repair cost (EUR)", "300", "400"),
        ("P (MW);Q (MVAr);R;X", "3;1;0,003;0,01", "4;2;0,002;0,02"),
        ("Built", "2019-04-01", "2020-05-06"),
        ("Site", "North", "North"),
        ("Monitored", "yes", "no"),
        ("Number of customers", "200", "30"),
    ],
)
def test_other_numbers_dates_and_repeated_words_get_a_warning_each(heading, first, second):
    text = two_links(heading, first, second)
    reading = read(text)
    assert reading.model == model_of(two_links("Remark", "a", "b"))
    assert list(warned_of(reading)) == heading.split(";")
    options = {}
    for warning in warned_of(reading).values():
        options = warning.choices[-1].applied_to(options)
    assert (model_of(text, **options), warned_of(read(text, **options))) == (reading.model, {})


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("In service?", "Y", "N"),
        ("BR_STATUS", "1", "0"),
        ("Status", "Active", "Decommissioned"),
        ("Out of service", "", "x"),
        ("In Betrieb", "ja", "nein"),
        ("État", "en service", "hors service"),
        ("상태", "운전", "철거"),
    ],
)
def test_rows_out_of_service_are_left_out(heading, first, second):
    reading = read(two_links(heading, first, second))
    assert len(reading.model.links) == 1
    assert [n.severity for n in reading.notes if n.code == "out-of-service"] == ["warning"]


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [("Status", "Closed", "Open"), ("In service", "x", ""), ("Tila", "on", "out of service")],
)
def test_an_unclear_status_is_asked_about(heading, first, second):
    text = two_links(heading, first, second)
    assert read(text).question.column == heading
    assert {len(model.links) for model in outcomes(text)} == {1, 2}


@pytest.mark.parametrize(
    ("heading", "first", "second", "meant"),
    [
        ("Kpl", "1", "4", "Qty"),
        ("Käyttö (%)", "100", "50", "Duty cycle (%)"),
        ("Käytössä", "1", "0", "In service"),
        ("Korjaus", "8", "24", "MTTR (h)"),
        ("Testi (months)", "6", "12", "Proof test interval (months)"),
        ("Varalla", "0", "2", "Cold spares"),
    ],
)
def test_the_warning_on_an_unknown_heading_offers_the_right_role(heading, first, second, meant):
    text = two_links(heading, first, second)
    answers = warned_of(read(text))[heading].choices
    right = model_of(two_links(meant, first, second))
    assert right in [read(text, **answer.options).model for answer in answers]


def test_a_comment_that_mentions_redundancy_gets_a_warning_of_its_own():
    notes = read(two_links("Remarks", "new", "1oo2")).notes
    assert [n.column for n in notes if n.severity == "warning"] == ["Remarks"]


def test_no_answer_on_one_status_brings_back_rows_that_are_plainly_out():
    text = two_links("Status", "Active", "Planned") + "s;t;1;Retired\n"
    choices = suggested(read(text).question)[:-1]
    assert [len(model_of(text, **choice.options).links) for choice in choices] == [2, 1]


def test_the_list_of_unused_columns_is_complete():
    names = [f"Remark {letter}" for letter in "ABCDEFGH"]
    (note,) = (n for n in read(link(";".join(names), ";".join(names))).notes if "not used" in n)
    assert all(name in note for name in names)


@pytest.mark.parametrize(
    "text",
    [
        "Source,Start,End\nOREDA,s,a\nVendor,a,t\n",
        "Source,Destination,Target\ns,a,99.9\na,t,99.5\n",
        "From,To,Start,End\ns,a,2019,2020\na,t,2020,2021\n",
        "From bus,To bus,From name,To name\ns,a,Sea,Alp\na,t,Alp,Top\n",
        "node0,node1\ns,a\na,t\n",
    ],
)
def test_content_decides_between_two_columns_for_one_end(text):
    assert arcs(model_of(text)) == ["s-a", "a-t"]


@pytest.mark.parametrize(
    "text", ["Source,Start,End\nOREDA,s,t\n", "Name,Alku,Loppu,MTBF\nA,s,a,5\nB,a,t,5\n"]
)
def test_ends_that_content_does_not_decide_are_asked_for(text):
    assert read(text).question.code == "which-ends"
    assert arcs(outcomes(text)[0]) in (["s-t"], ["s-a", "a-t"])


ROWS = "s;a;PSU;4000\na;t;F1;25000\na;t;F2;20000\n"


@pytest.mark.parametrize(
    "text",
    [
        f"From;To;Item;FIT\n{ROWS}Yhteensä;;;49000\n",
        f"From;To;Item;FIT\n{ROWS};;;49000\n",
        f"From;To;Item;FIT\n{ROWS};;Whole plant;49000\n",
        f"From;To;Item;FIT\n{ROWS}Total;all;;49000\n",
        f"From;To;Item;FIT\nKaikki;;;49000\n{ROWS}",
        "From;To;Item;FIT\n1. Strom\ns;a;PSU;4000\nZw.;;;4000\n2. Luft;2. Luft;2. Luft;2. Luft\n"
        "a;t;F1;25000\na;t;F2;20000\nZw.;;;45000\nAlles;;;49000\n",
        "From;To;Item;FIT\n;;Power;\ns;a;PSU;4000\n;;Air;\na;t;F1;25000\na;t;F2;20000\n",
        f"From;To;Item;Failure rate\nYksikkö;;;FIT\n{ROWS}",
        f"From;To;Item;Failure rate\n(node);(node);(text);[1e-9/h]\n{ROWS}",
        f";;;Failure rate\nFrom;To;Item;FIT\n{ROWS}",
        f";;;FIT\nFrom;To;Item;Failure rate\n{ROWS}",
        f"From;To;Item;Reliability data\nFrom;To;Item;λ\n;;;FIT\n{ROWS}",
    ],
)
def test_totals_sections_and_more_rows_of_headings(text):
    assert means(text) == pytest.approx([250000, 40000, 50000])


def test_a_first_row_of_values_with_units_is_not_a_row_of_units():
    assert means("Part,MTBF\npump,1000 h\nfan,1 year\n") == [1000, 8760]
    assert means("from,to,MTBF\ns,a,1000 h\na,t,17520 h\n") == [1000, 17520]


@pytest.mark.parametrize("row", ["a;;F3;49000", "b;;F3;123", ";t;F3;"])
def test_a_link_that_lacks_an_end_is_not_taken_for_a_total(row):
    assert "the link has no node" in read(f"From;To;Item;FIT\n{ROWS}{row}\n").problem


@pytest.mark.parametrize(
    ("text", "counts"),
    [("Part,FIT\na,100\nb,100\nc,200\n", [2, 3]), (f"From;To;Item;FIT\n{ROWS}Plant;;;123\n", [3])],
)
def test_a_row_that_may_be_a_total_is_asked_about(text, counts):
    assert read(text).question.code == "total-or-part"
    assert [len(model.parts) for model in outcomes(text)] == counts


def test_a_library_gives_lives_by_type_and_a_rows_own_life_wins():
    lines = [
        ["From", "To", "Kind", "Length (km)", "λ (1/yr)"],
        ["s", "a", "Cable", 4],
        ["a", "t", "cable", 2, 9],
    ]
    types = [["Type", "λ (1/km/yr)", "MTTR (h)"], ["cable", 0.5, 876], ["overhead", 0.1, 8]]
    model = model_of(workbook(Lines=lines, Types=types))
    assert list(model.parts.values()) == [Exponential(2), Exponential(9)]
    assert model.part("a-t").repair == Exponential(mean=0.1)


def test_an_unrelated_sheet_is_skipped():
    book = workbook(
        Lines=[["from", "to", "λ (1/yr)"], ["s", "t", 2]], Old=[["Part", "MTBF (h)"], ["x", 5]]
    )
    reading = read(book)
    assert (reading.model.time_unit, reading.component_sheets) == ("year", ())
    assert "sheet-passed-over" in [note.code for note in reading.notes]


def test_a_component_that_is_a_type_keeps_its_rows_separate():
    text, table = "from,to,component,rate\ns,t,pump,5\ns,t,pump,\n", b"component,rate\npump,2\n"
    assert list(outcomes(text, components=table)[0].parts.values()) == [
        Exponential(5),
        Exponential(2),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Part,FIT\nPSU,4000\nfan,25000\nfan,20000\n",
        "Description,Qty,FIT,Total FIT\nPSU,1,4000,4000\nfan,1,25000,25000\nfan,1,20000,20000\n"
        "Sum of all,,,49000\n",
        "Item,FIT,Source\nPSU,4000,OREDA\nfan,25000,Vendor\nfan,20000,Vendor\nKaikki,49000,\n",
        "Item,Maker,FIT\nPower,,\nPSU,A,4000\nAir,,\nfan,B,25000\nfan,B,20000\nIlma,,45000\n",
        "Name,MTBF (h)\nPSU,250000\nfan,40000\nfan,50000\nSystem total,20408\n",
    ],
)
def test_a_parts_list_opens_in_series_and_says_so(text):
    reading = read(text)
    assert arcs(reading.model) == ["source>PSU", "PSU>fan", "fan>fan#2", "fan#2>sink"]
    assert means(text) == pytest.approx([250000, 40000, 50000])
    assert [n.severity for n in reading.notes if n.code == "series-assumed"] == ["warning"]


def test_a_reliability_for_a_time_is_the_answer_at_that_time():
    point = relcore.analyze(model_of(link("Reliability at 500 h", "0,9"))).points[0]
    assert (point.time, point.reliability.value) == (500, pytest.approx(0.9))


def test_flags_keep_a_files_text_from_the_shell():
    assert relcore.Choice("", {"columns": {"$(x)": "ignore"}}).flags == "--column '$(x)=ignore'"
