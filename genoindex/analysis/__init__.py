"""Periods, tandem repeats and common segments."""
