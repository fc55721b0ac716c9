"""What to hand to the board."""

import streamlit as st

st.header("Report")
