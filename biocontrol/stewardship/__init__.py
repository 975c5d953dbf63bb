"""Caring for preserves over the years: the record, the trees, and the one work plan that they lead to."""
