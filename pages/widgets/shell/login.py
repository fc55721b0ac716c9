"""The login of a shared dashboard, by Streamlit's own OpenID Connect."""

import os
from collections.abc import Mapping, Sequence

import streamlit as st

from pipeplan.core.base.language import tr
from pipeplan.pages.widgets.common.messages import literal

ALLOWED_VARIABLE = "PIPEPLAN_ALLOW"
LOOPBACKS = {"127.0.0.1", "localhost", "::1"}


def is_private() -> bool:
    """Tell whether the dashboard serves only its own computer, with no proxy in front."""
    behind_proxy = "STREAMLIT_SERVER_ALLOWED_HOSTS" in os.environ
    shared = behind_proxy or bool(os.environ.get(ALLOWED_VARIABLE))
    return st.get_option("server.address") in LOOPBACKS and not shared


def require_login(allowed: Sequence[str]) -> None:
    """Stop the page, unless the visitor has logged in as one of some people."""
    if not st.user.get("is_logged_in"):
        st.header("Pipeplan")
        st.button(tr("Log in"), type="primary", on_click=st.login)
        st.stop()
    if not is_admitted(st.user.to_dict(), allowed):
        who = literal(st.user.get("email") or tr("This account"))
        st.error(
            tr("{who} has no access here. Ask whoever runs this Pipeplan to allow it.", who=who)
        )
        st.button(tr("Log out"), on_click=st.logout)
        st.stop()


def is_admitted(user: Mapping[str, object], allowed: Sequence[str]) -> bool:
    """Tell whether a user's address, or its "@domain", is listed, and is not marked unverified."""
    address = str(user.get("email") or "").lower()
    name, at, domain = address.rpartition("@")
    listed = bool({address, at + domain} & {each.lower() for each in allowed})
    return bool(name) and listed and user.get("email_verified") not in {False, "false"}
