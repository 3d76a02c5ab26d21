"""Where each reference value comes from, and the code that makes the computed ones again.

Nothing here imports stormcrest. `python -m tests.validation.references` remakes every computed
value and compares it with the literal in `computed.py`.
"""
