"""Parts of the Design page, where a browser is not needed."""

from streamlit.testing.v1 import AppTest


def emptied_table():
    from unittest import mock

    import streamlit as st

    from dashboard.editing.draft import templates
    from dashboard.state.workspace import Workspace
    from dashboard.views.design import components_table

    def delete_every_row(frame, *, key, on_change, args, **_):
        if key not in st.session_state:
            deleted = list(range(len(frame)))
            st.session_state[key] = {"edited_rows": {}, "added_rows": [], "deleted_rows": deleted}
            on_change(*args)

    with mock.patch.object(st, "data_editor", delete_every_row):
        components_table.show(
            st.session_state.setdefault("workspace", Workspace(templates.bridge()))
        )


def test_deleted_rows_cannot_be_selected():
    app = AppTest.from_function(emptied_table, default_timeout=120)
    assert [app.run().button[0].label for _ in range(2)] == ["Select 5 rows", "Select 0 rows"]


def long_sweep_of_a_vote():
    import streamlit as st

    from dashboard.computing.reliability import solve
    from dashboard.computing.settings import Settings
    from dashboard.editing.draft import templates
    from dashboard.sections import reliability
    from dashboard.sections.section import Context
    from dashboard.state.workspace import Workspace
    from dashboard.views.design import blocks
    from dashboard.views.design.what_if import sweeping

    network = templates.k_out_of_n(2, 3)
    answer = solve(network, Settings("monte-carlo", trials=10))
    settings = Settings("monte-carlo", trials=20_000_000)
    context = Context(network, reliability.MEASURE, settings, answer, blocks.compute)
    st.session_state["sweep-0-parameter"] = "vote"
    sweeping.show(Workspace(network), context, st.container())


def test_a_long_sweep_of_few_values_waits_for_run():
    app = AppTest.from_function(long_sweep_of_a_vote, default_timeout=120).run()
    assert [button.label for button in app.button] == ["Run"]


def toolbar_after_a_stray_report_of_a_file():
    import streamlit as st

    import relcore
    from dashboard.editing.draft import templates
    from dashboard.state import workspace
    from dashboard.state.upload import Upload
    from dashboard.views import upload_dialog

    if "workspace" not in st.session_state:
        data = relcore.export(templates.bridge(), "json").data
        st.session_state["upload"] = Upload(data, "bridge.json", relcore.read)
    upload_dialog.open_button(workspace.current())


def test_open_file_never_reopens_the_last_file_over_the_edited_model():
    app = AppTest.from_function(toolbar_after_a_stray_report_of_a_file, default_timeout=120).run()
    app.button[0].click().run()
    assert not app.exception
    assert app.session_state["workspace"].model_number == 0
