"""Typing in the panel at full speed, without waiting for the page to answer."""

from playwright.sync_api import expect

from tests.support.canvas import saved_draft, start_new
from tests.support.page import idle, press

TAB, ENTER = "\t", "\n"


def field(page, label):
    return page.get_by_role("textbox", name=label, exact=True)


def type_in(page, label, text):
    """Replace the text of a field, and go on typing wherever the focus goes."""
    field(page, label).click()
    page.keyboard.press("Control+a")
    type_on(page, text)


def type_on(page, text):
    for character in text:
        page.keyboard.press({TAB: "Tab", ENTER: "Enter"}.get(character, character))


def saved(page, name):
    idle(page)
    draft = saved_draft(page)
    return next(entry for entry in (*draft["nodes"], *draft["links"]) if entry["id"] == name)


def select(canvas, *names):
    for index, name in enumerate(names):
        canvas.click(name, shift=index > 0)
    canvas.settle()


def unfold(page, title):
    page.get_by_text(title).click()
    idle(page)


def problem_beside(page, label):
    """The error under a field, which must be in the window."""
    alert = page.locator(".field-problem").first
    expect(alert).to_be_in_viewport(ratio=0.9)
    box, below = field(page, label).bounding_box(), alert.bounding_box()
    assert 0 <= below["y"] - box["y"] - box["height"] < 20
    expect(field(page, label)).to_have_attribute("aria-invalid", "true")
    return alert.inner_text()


def test_a_whole_part_is_typed_without_a_pause(page):
    canvas = start_new(page, "Series")
    select(canvas, "B1")
    type_in(page, "Block name", f"Pump{TAB}2e-4{ENTER}")
    assert saved(page, "Pump")["life"] == {"dist": "exponential", "rate": 2e-4}
    expect(field(page, "Rate λ (per h)")).to_be_focused()

    # The fields of the new distribution are not yet there when their values are typed.
    type_in(page, "Block name", f"Pump A{TAB}Weibull{ENTER}{TAB}1.5{TAB}2 years{TAB}")
    assert saved(page, "Pump A")["life"] == {"dist": "weibull", "shape": 1.5, "scale": 17520}

    unfold(page, "Repair and proof test")
    type_in(page, "MTTR (h)", f"2 days{TAB}15,000{TAB}100{ENTER}")
    pump = saved(page, "Pump A")
    assert pump["repair"] == {"dist": "exponential", "mean": 48}
    assert pump["test"] == {"interval": 15000, "first": 100}

    # The repair's buttons do not come between its fields.
    type_in(page, "MTTR (h)", f"0{TAB}1 year{ENTER}")
    pump = saved(page, "Pump A")
    assert (pump["repair"], pump["test"]["interval"]) == ({"dist": "constant", "time": 0}, 8760)

    unfold(page, "Count and spares")
    type_in(page, "Count", f"4{TAB}3{TAB}1{TAB}25%{TAB}0.9{ENTER}")
    pump = saved(page, "Pump A")
    assert (pump["count"], pump["needed"]) == (4, 3)
    assert pump["spares"] == [{"dormancy": 0.25, "switch": 0.9}]

    # A value goes to the part for which it was typed, though the next click selects another.
    type_in(page, "Shape β", "3")
    canvas.click("B2")
    page.keyboard.press("F6")
    type_on(page, f"Valve{TAB}{TAB}5e-5{ENTER}")
    assert saved(page, "Pump A")["life"]["shape"] == 3
    assert saved(page, "Valve")["life"] == {"dist": "exponential", "rate": 5e-5}
    page.keyboard.press("F6")
    expect(canvas.frame).to_be_focused()


def test_a_refused_value_stays_beside_its_field_until_undo_clears_it(page):
    page.set_viewport_size({"width": 1280, "height": 720})
    canvas = start_new(page, "Series")
    select(canvas, "B1")
    type_in(page, "Rate λ (per h)", f"2e-4{ENTER}")
    type_in(page, "Rate λ (per h)", f"fast{ENTER}")
    idle(page)
    canvas.tool("Undo")
    canvas.settle()
    assert saved(page, "B1")["life"]["rate"] == 2e-4
    expect(field(page, "Rate λ (per h)")).to_have_value("0.0002")
    expect(canvas.status).to_contain_text("Cleared the refused value 'fast'")
    change = "changing the life of 'B1' from Exponential λ=0.0001 to Exponential λ=0.0002"
    expect(canvas.button("Undo")).to_have_attribute("title", f"Undo {change} (Ctrl+Z)")
    field(page, "Rate λ (per h)").press("Control+z")
    expect(canvas.status).to_contain_text(f"Undid {change}.")
    expect(field(page, "Rate λ (per h)")).to_have_value("0.0001")
    expect(field(page, "Rate λ (per h)")).to_be_focused()
    canvas.tool("Redo")
    expect(canvas.status).to_contain_text(f"Redid {change}.")

    unfold(page, "Count and spares")
    type_in(page, "Needed", f"3{ENTER}")
    assert "'Count' is only 1" in problem_beside(page, "Needed")
    type_in(page, "Count", f"4{ENTER}")
    assert (saved(page, "B1")["count"], saved(page, "B1")["needed"]) == (4, 3)

    type_in(page, "Mission (h)", f"soon{ENTER}")
    assert "'soon'" in problem_beside(page, "Mission (h)")
    select(canvas, "B2")
    expect(canvas.status).to_contain_text("'soon' in Mission (h) was not applied")


def test_apply_to_all_applies_only_what_the_fields_show(page):
    canvas = start_new(page, "Series")
    select(canvas, "B1")
    type_in(page, "Rate λ (per h)", f"2e-4{ENTER}")
    select(canvas, "B1", "B2")
    type_in(page, "Rate λ (per h)", "3e-4x")
    press(page, "Apply to all of them")
    assert [saved(page, name)["life"]["rate"] for name in ("B1", "B2")] == [2e-4, 1e-4]
    assert "'3e-4x'" in problem_beside(page, "Rate λ (per h)")
    type_in(page, "Rate λ (per h)", "3e-4")
    press(page, "Apply to all of them")
    assert [saved(page, name)["life"]["rate"] for name in ("B1", "B2")] == [3e-4, 3e-4]

    canvas.tool("Common cause")
    canvas.settle()
    type_in(page, "Common cause", f"Flood{TAB}Multiple{ENTER}{TAB}20%{ENTER}")
    idle(page)
    assert saved_draft(page)["common_cause"] == [
        {"id": "Flood", "members": ["B1", "B2"], "mgl": [0.2]}
    ]
    type_in(page, "β", f"150%{ENTER}")
    assert problem_beside(page, "β") == "It must be at most 1."
    press(page, "No common cause")
    canvas.tool("Subsystem")
    canvas.settle()
    type_in(page, "Block name", f"Left{TAB}Train{ENTER}")
    assert saved(page, "Left")["subsystem"] == "Train"
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(canvas.frame.get_by_role("navigation")).to_contain_text("Left")


def test_gates_and_events_are_typed_without_a_pause(page):
    canvas = start_new(page, "Fault tree")
    select(canvas, "G1")
    type_in(page, "Gate name", f"Both{TAB}No flow{TAB}Vote{ENTER}{TAB}1{ENTER}")
    gate = saved(page, "Both")
    assert (gate["label"], gate["type"], gate["min"]) == ("No flow", "atleast", 1)
    select(canvas, "E1")
    type_in(page, "Event name", f"Leak{TAB}A seal leaks{TAB}{TAB}0.1/year{ENTER}")
    event = saved(page, "Leak")
    assert (event["label"], event["life"]["rate"]) == ("A seal leaks", 0.1 / 8760)
    select(canvas, "E2")
    select(canvas, "Leak")
    expect(field(page, "Rate λ (per h)")).to_have_value("0.1/year")
