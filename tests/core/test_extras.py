import tomllib

from stormcrest.core.extras import LIBRARIES
from tests.manual.pages import ROOT


def test_messages_ask_for_the_libraries_that_the_extras_install():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    del extras["docs"], extras["dev"]
    assert {extra: [library] for extra, library in LIBRARIES.items()} == extras
