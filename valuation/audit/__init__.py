"""The plain valuation: the manual's method a second time, one member and one year at a time.

It reads the plan's keys and does its own arithmetic. Time t counts whole years from the valuation date.
To read it, start at `values.py`.
"""
