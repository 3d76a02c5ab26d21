"""The vocabulary's data is consistent, and is looked up whatever a name's spelling."""

from collections import Counter

import pytest

from stormcrest.sources import vocabulary


def test_no_name_belongs_to_two_quantities():
    counts = Counter(name for each in vocabulary.QUANTITIES.values() for name in set(each.names))
    assert [name for name, count in counts.items() if count > 1] == []


@pytest.mark.parametrize("provider", vocabulary.PROVIDERS, ids=lambda provider: provider.name)
def test_each_provider_is_known_by_its_own_signature_and_gives_known_roles(provider):
    names = [min(alternatives) for alternatives in provider.signature]
    assert vocabulary.recognise(names, provider.mentions) is provider
    roles = {role.removeprefix("fallback_") for role in provider.roles.values() if role}
    assert roles <= set(vocabulary.QUANTITIES)


def test_names_are_found_without_case_accents_and_punctuation():
    assert vocabulary.quantity("PERÍODO DE\u00a0PICO") == "tp"
    assert vocabulary.quantity("sea_surface_wave_to_direction") == "direction"
    assert vocabulary.quantity("rain") is None
    assert [vocabulary.convention(name) for name in ("H1/3", "WSSH", "VMDR", "Dir")] == [
        "H1/3", "Hm0", "from", None,
    ]  # fmt: skip
