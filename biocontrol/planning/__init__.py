"""Scenario to plan to outcome. The dashboard, the command line and the Python API all go through here."""
