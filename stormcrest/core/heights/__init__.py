"""Crest-to-trough heights of single waves, from a spectrum or from a record.

The laws follow Tayfun & Fedele (2006), whose equation numbers are used unless another paper is
named. h = H/σ is a height over the standard deviation of the surface, σ = Hs/4, and P is the
probability that one wave is higher. Each law is a formula, named by one line of `registry.py`.
"""
