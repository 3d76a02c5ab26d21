import zlib
from dataclasses import dataclass

import msgpack
import numpy as np
import pytest

from stormcrest.catalog import work_files
from stormcrest.catalog.layout import CatalogDamaged, Root
from stormcrest.catalog.work_files import WorkOutdated, finished_work, read_work, write_work
from stormcrest.core import tags


@pytest.fixture
def root(tmp_path):
    return Root(str(tmp_path))


@pytest.fixture
def tagged():
    """Makes a dataclass the only one with the tag "example"."""

    def forget():
        tags.TAG_OF_CLASS.pop(tags.CLASS_OF_TAG.pop("example", None), None)

    def tag(kind):
        forget()
        return tags.stored_as("example")(dataclass(frozen=True)(kind))

    tag.forget = forget
    yield tag
    forget()


def test_values_come_back_with_their_types(root, tagged):
    @tagged
    class Sample:
        name: str
        hs: np.ndarray

    hs = np.arange(6, dtype="float32").reshape(2, 3).T
    write_work(root, "work", [(Sample("é", hs), np.float32(0.1), np.array([], "int64"))])
    ((sample, number, empty),) = read_work(root, "work")
    assert (type(sample), sample.name) == (Sample, "é")
    assert (number, type(number)) == (np.float32(0.1), np.float32)
    np.testing.assert_array_equal(sample.hs, hs, strict=True)
    assert (empty.shape, empty.dtype) == ((0,), np.int64)


def test_a_class_may_be_moved_and_renamed(root, tagged):
    @tagged
    class Before:
        hs: float

    write_work(root, "work", [Before(2.5)])

    @tagged
    class After:
        hs: float

    assert list(read_work(root, "work")) == [After(2.5)]


def test_other_fields_or_an_unknown_tag_are_work_to_redo(root, tagged):
    @tagged
    class Before:
        hs: float

    write_work(root, "work", [Before(2.5)])

    @tagged
    class After:
        tp: float

    assert finished_work(root, "work") is None
    tagged.forget()
    with pytest.raises(WorkOutdated, match="Run the study again"):
        read_work(root, "work")


def test_a_file_that_names_its_classes_by_module_is_outdated_and_not_damaged(root):
    """The layout of release f39cc9c: framed msgpack and a CRC-32, with no signature."""

    def framed(content):
        return len(content).to_bytes(8, "little") + content + bytes(-len(content) % 8)

    value = {"\0dataclass": ["stormcrest.core.climate:Climate", ["no_data", None, 1.0, [], None]]}
    content = framed(framed(msgpack.packb(value)))
    root.write("work", content + zlib.crc32(content).to_bytes(4, "little"))
    assert finished_work(root, "work") is None
    with pytest.raises(WorkOutdated):
        read_work(root, "work")


def test_a_class_with_no_tag_is_refused(root):
    with pytest.raises(TypeError, match="stored_as"):
        write_work(root, "work", [root])


def test_a_file_that_is_cut_anywhere_is_not_read(root, tmp_path):
    write_work(root, "work", range(4))
    assert list(read_work(root, "work", 1, 3)) == [1, 2]
    whole = root.read("work")
    for size in range(len(whole)):
        (tmp_path / "work").write_bytes(whole[:size])
        assert finished_work(root, "work") is None
    with pytest.raises(CatalogDamaged):
        read_work(root, "work")


def test_a_shared_array_is_stored_once_and_slices_come_back(root):
    time = np.arange(10_000)
    work_files.write_value(root, "work", [time, slice(2, 9, 3), time])
    first, steps, second = work_files.read_value(root, "work")
    assert steps == slice(2, 9, 3)
    np.testing.assert_array_equal([first, second], [time, time])
    assert len(root.read("work")) < 1.1 * time.nbytes
    assert work_files.finished_value(root, "absent") is None


def test_values_share_an_array_only_if_it_cannot_have_changed(root):
    fixed, reused = np.arange(10_000), np.zeros(3, "f4")
    fixed.flags.writeable = False

    def values():
        for number in range(4):
            reused[:] = number
            yield [reused, fixed]

    write_work(root, "work", values())
    assert len(root.read("work")) < 1.1 * fixed.nbytes
    np.testing.assert_equal(
        list(read_work(root, "work", 2)), [[np.full(3, n), fixed] for n in (2, 3)]
    )


def test_a_changed_bit_anywhere_is_damage(root, tmp_path):
    write_work(root, "work", [np.arange(3.0)])
    whole = root.read("work")
    for at in range(len(whole)):
        (tmp_path / "work").write_bytes(whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :])
        with pytest.raises(CatalogDamaged):
            read_work(root, "work")


@pytest.mark.parametrize("remote", [False, True])
def test_rows_are_read_by_range(tmp_path, remote):
    root = Root(f"memory:/{tmp_path}" if remote else str(tmp_path))
    row_type, hs = np.dtype([("hs", "<i2", (3,))]), np.arange(15).reshape(5, 3)
    with work_files.writing_rows(root, "rows", row_type, 5) as rows:
        rows["hs"] = hs
    numbers = np.array([0, 1, 4])
    found = work_files.read_rows(root, "rows", row_type, numbers)
    np.testing.assert_array_equal(found["hs"], hs[numbers])

    root.write("rows", root.read("rows")[:-4])
    for path in ("rows", "absent"):
        with pytest.raises(OSError, match="missing or cut short"):
            work_files.read_rows(root, path, row_type, numbers)
