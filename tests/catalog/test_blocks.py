import numpy as np
import pytest

from stormcrest.catalog.blocks import finished_block, pack, read_block, unpack, write_block
from stormcrest.catalog.layout import CatalogDamaged, Root
from stormcrest.core.site import Record, Site


def test_values_come_back_with_their_types():
    hs = np.arange(6, dtype="float32").reshape(2, 3).T
    value = (Site("é", 1, 2, 3, flags=("a",)), Record(np.array([], "int64"), hs), np.float32(0.1))
    site, record, number = unpack(pack(value))
    assert (site, number, type(number)) == (value[0], value[2], np.float32)
    np.testing.assert_array_equal(record.hs, hs, strict=True)
    np.testing.assert_array_equal(record.time, value[1].time, strict=True)


@pytest.mark.parametrize("name", ["pathlib:Path", "stormcrest.core.site:dataclass"])
def test_only_dataclasses_of_the_core_are_ever_built(name):
    packed = pack({"\0dataclass": [name, []]})
    with pytest.raises(TypeError, match="only the dataclasses"):
        unpack(packed)


def test_a_block_that_is_cut_anywhere_is_not_read(tmp_path):
    root = Root(str(tmp_path))
    write_block(root, "block", range(4))
    assert list(read_block(root, "block", 1, 3)) == [1, 2]
    whole = root.read("block")
    for size in range(len(whole)):
        (tmp_path / "block").write_bytes(whole[:size])
        assert finished_block(root, "block") is None
    with pytest.raises(CatalogDamaged):
        read_block(root, "block")
