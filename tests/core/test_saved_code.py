import os
import subprocess
import sys

from stormcrest.core.saved_code import load_saved

PROGRAM = """
import sys
import numpy as np
from stormcrest.core.compiled import compiled

@compiled
def doubled(values):
    return 2 * np.sort(values)

print(doubled(np.array([3.0, 1.0])).tolist(), "numba.np.linalg" in sys.modules)
if "more" in sys.argv:
    print(doubled(np.array([3, 1])).tolist())
"""


def test_saved_code_runs_without_the_compiler_which_comes_when_needed(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)

    def printed(*arguments):
        command = [sys.executable, tmp_path / "program.py", *arguments]
        env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output(command, env=env, text=True).splitlines()

    assert printed() == ["[2.0, 6.0] True"]
    assert printed("more") == ["[2.0, 6.0] False", "[2, 6]"]


def test_a_numba_with_other_private_parts_is_left_to_its_own_way():
    assert load_saved(object(), ()) is None
