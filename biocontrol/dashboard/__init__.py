"""The parts of the dashboard. The only package that imports Streamlit."""
