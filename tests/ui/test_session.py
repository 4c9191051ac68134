import pytest
from streamlit.proto.WidgetStates_pb2 import WidgetStates
from streamlit.testing.v1 import AppTest


def editor():
    import streamlit as st

    from dopt_core.ui.session import steered

    st.button("Preset", on_click=lambda: st.session_state.update(text="preset"))
    st.text_input("Text", **steered("text", "opening"))


@pytest.mark.parametrize(("sent", "kept"), [("opening", "preset"), ("typed", "typed")])
def test_a_replaced_widget_counts_only_if_it_was_typed_in(sent, kept):
    app = AppTest.from_function(editor).run()
    late = app._tree.get_widget_states()
    next(state for state in late.widgets if state.id == app.text_input[0].id).string_value = sent
    app.button[0].click().run()
    app._run(late)
    assert not app.exception and app.text_input[0].value == kept


def test_a_browser_that_missed_the_first_drawing_is_still_sent_the_value():
    """A rerun can overtake a page on its way, and the browser then knows nothing of its widgets."""
    app = AppTest.from_function(editor).run()
    app._run(WidgetStates())
    field = app.text_input[0].proto
    assert (field.set_value, field.value) == (True, "opening")
