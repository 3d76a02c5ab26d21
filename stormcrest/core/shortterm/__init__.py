"""The crests of single waves within one sea state.

A crest η is in metres above the mean level, σ = Hs/4, and P is the probability that one wave's
crest exceeds η. Each law is a `Law` in a file of its own, named by one line of `registry.py`.
"""
