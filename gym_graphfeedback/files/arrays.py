"""Adjacency matrices from ``numpy.save``, ``numpy.savez`` and ``scipy.sparse.save_npz``."""

import math
import tokenize
import zipfile
import zlib
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from scipy import sparse

from gym_graphfeedback.files.archives import MAX_BYTES
from gym_graphfeedback.files.network import Network, check_size, matrix_network
from gym_graphfeedback.files.source import Source

_DAMAGE = (zipfile.BadZipFile, zlib.error, tokenize.TokenError, SyntaxError, EOFError, OSError)
_ODD_CONTENT = (KeyError, IndexError, AttributeError, RuntimeError)


def read_npy(source: Source, directed: bool | None) -> Network:
    return _read(source, zipped=False)


def read_npz(source: Source, directed: bool | None) -> Network:
    return _read(source, zipped=True)


def _read(source: Source, zipped: bool) -> Network:
    with source.blamed(), source.open() as stream:
        try:
            matrix = _load_archive(stream) if zipped else _load_array(stream, source.size)
        except (*_DAMAGE, *_ODD_CONTENT) as cause:
            raise ValueError(f"the file is cut short or damaged ({cause}); save it again") from None
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
            raise ValueError(
                f"the array has shape {matrix.shape}, but an adjacency matrix is square; "
                "save a list of edges as text, with numpy.savetxt"
            )
        return matrix_network(matrix)


def _load_array(stream: IO[bytes], n_bytes: int) -> np.ndarray:
    _check_header(stream, n_bytes)
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)


def _check_header(stream: IO[bytes], n_bytes: int) -> None:
    """NumPy allocates whatever a header claims, before it reads the data."""
    first_version = npy.read_magic(stream) == (1, 0)
    read_header = npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.hasobject:
        raise ValueError(
            "the array holds pickled objects, which could run code; save an array of numbers, "
            "or a sparse matrix with scipy.sparse.save_npz"
        )
    if len(shape) == 2 and shape[0] == shape[1]:
        check_size(shape[0])
    if math.prod(shape) * dtype.itemsize > n_bytes - stream.tell():
        raise EOFError(f"it holds less than the declared shape {shape}")


def _load_archive(stream: IO[bytes]) -> Any:
    with zipfile.ZipFile(stream) as archive:
        members = archive.infolist()
        names = [member.filename for member in members]
        if not all(name.endswith(".npy") for name in names):
            raise ValueError(
                "this is a zip archive or a workbook; unpack it, or save the sheet as CSV"
            )
        if sum(member.file_size for member in members) > MAX_BYTES:
            raise ValueError(f"the content exceeds the limit of {MAX_BYTES:,} bytes")
        for member in members:
            with archive.open(member) as array:
                _check_header(array, member.file_size)
        if len(members) == 1:
            with archive.open(members[0]) as array:
                return npy.read_array(array, allow_pickle=False)
        if not {"format.npy", "shape.npy"} <= set(names):
            raise ValueError(
                f"the archive holds {len(names)} arrays ({', '.join(names[:8])}); "
                "save the adjacency matrix alone"
            )
        with archive.open("shape.npy") as array:
            check_size(int(npy.read_array(array, allow_pickle=False).max()))
    stream.seek(0)
    matrix = sparse.load_npz(stream)
    if hasattr(matrix, "check_format"):  # SciPy's C code trusts the indices
        matrix.check_format(full_check=True)
    return matrix
