import sys

from tests.versions.cases import CASES
from tests.versions.recorded import FILE, update

if refusals := update(CASES):
    sys.exit("\n".join([*refusals, "Nothing was recorded."]))
print(f"{len(CASES)} outputs are recorded in {FILE}.")
