"""Reliability against time, when nothing is repaired."""
