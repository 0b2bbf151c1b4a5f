"""Digests that tell whether a setting, or a user's code, is the same as in an earlier run."""

import dis
import functools
import hashlib
import inspect
import os
import re
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

from gym_graphfeedback.graphs import FeedbackGraph

_OUR_PACKAGES = ("gym_graphfeedback", "graphfeedback_agents")
_LIBRARY_FOLDERS = (
    sysconfig.get_path("stdlib"),
    site.getusersitepackages(),
    *site.getsitepackages(),
)
# Python fills these in, some of them only once the class has been used.
_BOOKKEEPING = {
    *("__doc__", "__module__", "__dict__", "__weakref__", "__firstlineno__"),
    *("__slotnames__", "__annotations__", "_abc_impl"),
}


def fingerprint(value: Any) -> str:
    """A digest of data by content, of library code by name and of a user's code by behaviour.

    A user's function counts with its instructions and the values it refers to, so that comments,
    line numbers and the rest of its file may change.
    """
    digest = hashlib.sha256()
    for part in _parts(value, seen={}):
        digest.update(len(part).to_bytes(8) + part)
    return digest.hexdigest()[:16]


def is_ours(code: Any) -> bool:
    return str(getattr(code, "__module__", "")).partition(".")[0] in _OUR_PACKAGES


def is_users(code: Any) -> bool:
    """Whether a class, function or module is neither ours nor an installed library's."""
    name = code.__name__ if isinstance(code, ModuleType) else getattr(code, "__module__", None)
    top = str(name).partition(".")[0]
    if top in _OUR_PACKAGES or top in sys.stdlib_module_names:
        return False
    file = getattr(sys.modules.get(str(name)), "__file__", None) or ""
    return not file.startswith(_LIBRARY_FOLDERS)


def _parts(value: Any, seen: dict[int, Any]) -> Iterator[bytes]:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, bytes):
        yield value
    elif value is None or isinstance(value, int | float | str):
        yield repr(value).encode()
    elif isinstance(value, np.ndarray) and value.dtype != object:
        yield f"{value.dtype}{value.shape}".encode()
        yield value.tobytes()
    elif id(value) in seen:
        yield b"cycle"
    else:
        contents = list(_contents(value))
        yield f"[{len(contents)}".encode()
        ancestors = seen | {id(value): value}
        for item in contents:
            yield from _parts(item, ancestors)


def _contents(value: Any) -> Any:
    """The simpler values that decide what ``value`` is."""
    if isinstance(value, list | tuple | range):
        return value
    if isinstance(value, set | frozenset):
        return sorted(map(fingerprint, value))
    if isinstance(value, Mapping):
        return value.items()
    if isinstance(value, FeedbackGraph):
        return value.adjacency, repr(list(map(str, value.labels))), value.directed
    if isinstance(value, nx.Graph):
        return list(value), list(value.edges), value.is_directed()
    if sparse.issparse(value):
        matrix = sparse.csr_array(value).sorted_indices()
        return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data
    if isinstance(value, functools.partial):
        return value.func, value.args, value.keywords
    if inspect.ismethod(value):
        return value.__func__, value.__self__
    if isinstance(value, staticmethod | classmethod | property):
        return [value.fget if isinstance(value, property) else value.__func__]
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, value.co_consts
    if isinstance(value, type | FunctionType | ModuleType):
        return _code_contents(value)
    if is_users(type(value)) or is_ours(type(value)):
        return type(value), getattr(value, "__dict__", None)
    if hasattr(value, "ppf") and not getattr(value, "numargs", 0):  # one scipy distribution
        return [value.ppf(np.linspace(0, 1, 1001))]
    if hasattr(value, "tolist"):
        return [value.tolist()]
    if hasattr(value, "to_dict"):
        return [value.to_dict()]
    return re.sub(r"0x[0-9a-fA-F]+", "", repr(value)), getattr(value, "__wrapped__", None)


def _code_contents(code: type | FunctionType | ModuleType) -> tuple[Any, ...]:
    if not is_users(code):
        return (getattr(code, "__qualname__", code.__name__),)
    if isinstance(code, ModuleType):
        file = getattr(code, "__file__", None)
        return (Path(file).read_bytes() if file and os.path.isfile(file) else code.__name__,)
    if isinstance(code, type):
        members = {name: item for name, item in vars(code).items() if name not in _BOOKKEEPING}
        return code.__bases__, members
    used = {name: code.__globals__.get(name) for name in _global_names(code.__code__)}
    closure = [cell.cell_contents for cell in code.__closure__ or ()]
    return code.__code__, code.__defaults__, code.__kwdefaults__, closure, used


def _global_names(code: CodeType) -> Iterator[str]:
    yield from (op.argval for op in dis.get_instructions(code) if op.opname == "LOAD_GLOBAL")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _global_names(constant)
