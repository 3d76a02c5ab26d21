"""Holds each stage's output to its `VERSION`.

Stored work is reused until a `VERSION` rises, so a changed output under an old number would leave
stale results in a catalog. After raising one, or adding a law or a method, record the new outputs:

    python -m tests.versions
"""
