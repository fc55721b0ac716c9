"""The planner's world: layers, money, plans and reports. No Streamlit, no MIP library."""
