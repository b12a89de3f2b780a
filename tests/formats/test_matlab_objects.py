"""A MATLAB table, laid out as MATLAB stores objects: an opaque variable and an unnamed one."""

import io
import struct

import numpy as np
import pytest
from scipy.io import savemat
from torusscope import InputError, read_samples


def element(kind, data):
    return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)


def matrix(kind, name, shape, data):
    heading = element(6, struct.pack("<II", kind, 0)) + element(5, struct.pack("<2i", *shape))
    return element(14, heading + element(1, name) + data)


def with_table(**plain):
    savemat(stream := io.BytesIO(), plain)
    handle = matrix(13, b"", (6, 1), element(6, struct.pack("<6I", 0xDD000000, 2, 1, 1, 1, 1)))
    names = b"".join(element(1, word) for word in (b"orbit", b"MCOS", b"table"))
    table = element(14, element(6, struct.pack("<II", 17, 0)) + names + handle)
    return stream.getvalue() + table + matrix(9, b"", (1, 64), element(2, bytes(range(64))))


def test_a_table_is_named_and_its_plain_neighbours_are_read(tmp_path):
    (path := tmp_path / "t.mat").write_bytes(with_table())
    with pytest.raises(InputError, match=r"holds a MATLAB table.*table2array"):
        read_samples(path)
    states = np.cos(np.outer(np.arange(99), [1.0, 2.1]))
    path.write_bytes(with_table(states=states))
    assert np.array_equal(read_samples(path).values, states)
