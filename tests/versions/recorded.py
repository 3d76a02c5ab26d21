"""The file of fingerprints, each beside the versions that gave it."""

import json
from pathlib import Path

from tests.versions.cases import STAGES
from tests.versions.fingerprint import differences

FILE = Path(__file__).with_name("recorded.json")
COMMAND = "python -m tests.versions"


def load(file=FILE):
    return json.loads(file.read_text(encoding="utf-8"))


def refusal(name, recorded, found):
    """Why `found` may not replace `recorded`, or None. Each has "versions" and "output"."""
    old, new = recorded["versions"], found["versions"]
    if fallen := [stage for stage in new if new[stage] < old.get(stage, 0)]:
        return f"{name}: the VERSION of {STAGES[fallen[0]].__name__} fell. It may only rise."
    changed = differences(recorded["output"], found["output"])
    if changed and not any(new[stage] > old.get(stage, new[stage]) for stage in new):
        modules = " or ".join(STAGES[stage].__name__ for stage in new)
        return (
            f"{name}: the output changed in {', '.join(changed[:5])}. If it should have, raise "
            f"VERSION in {modules}, whichever you changed, and run `{COMMAND}`."
        )
    return None


def entry_of(case):
    return {"versions": case.versions(), "output": case.fingerprint()}


def update(cases, file=FILE):
    """Record the cases, or leave the file alone and return the reasons."""
    before, after, refusals = load(file), {}, []
    for name, case in cases.items():
        after[name] = found = entry_of(case)
        if name not in before:
            continue
        if reason := refusal(name, before[name], found):
            refusals.append(reason)
        elif not differences(before[name]["output"], found["output"]):
            # Keep the old numbers, or changes within the tolerance could add up unseen.
            found["output"] = before[name]["output"]
    if not refusals:
        file.write_text(_text(after), encoding="utf-8")
    return refusals


def _text(entries):
    """JSON with a line for each array, so that a diff shows what moved."""
    blocks = []
    for name, entry in entries.items():
        lines = (
            f"  {json.dumps(key)}: {json.dumps(each)}" for key, each in entry["output"].items()
        )
        head = f'{json.dumps(name)}: {{"versions": {json.dumps(entry["versions"])}, "output": {{\n'
        blocks.append(head + ",\n".join(lines) + "\n}}")
    return "{\n" + ",\n".join(blocks) + "\n}\n"
