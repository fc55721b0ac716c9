"""What a browser session remembers: a desk for each scenario, and which one is in use."""

import streamlit as st

from pipeplan.core import presets
from pipeplan.core.workspace.desk import Desk
from pipeplan.solver.settings import Settings

OWN = "Your own layers"


def desks() -> dict[str, Desk]:
    """Return every desk by its title: the samples, then the user's own."""
    if "desks" not in st.session_state:
        samples = [Desk(*presets.sample(name)) for name in presets.SAMPLES]
        st.session_state.desks = {each.draft["name"]: each for each in samples}
        st.session_state.desks[OWN] = Desk(presets.blank())
        st.session_state.desk = samples[0].draft["name"]
    found: dict[str, Desk] = st.session_state.desks
    return found


def desk() -> Desk:
    """Return the desk in use."""
    return desks()[st.session_state.desk]


def use_own_desk() -> Desk:
    """Turn to the user's own desk. Call it from a callback, before the picker is drawn."""
    st.session_state.desk = OWN
    return desk()


def settings() -> Settings:
    """Return the solver settings of the sidebar."""
    return Settings(
        time_limit_s=st.session_state.time_limit_s, gap=st.session_state.gap_percent / 100
    )
