"""Which of the imported modules are the user's own."""

import site
import sys
import sysconfig
from collections.abc import Iterable
from importlib.machinery import EXTENSION_SUFFIXES
from types import ModuleType

_LIBRARIES = (sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages())
_COMPILED = (*EXTENSION_SUFFIXES, ".pyc")
_OTHERS = ("gym_graphfeedback", "graphfeedback_agents", "gymnasium", "__main__", "__mp_main__")


def users_modules(named: Iterable[str] = ()) -> dict[str, ModuleType]:
    """Those of every package that is plain Python, and neither installed as a library nor ours.

    The package of a ``named`` module counts even if it is installed.
    """
    found, others = {}, {*_OTHERS, *sys.stdlib_module_names}
    own = {name.partition(".")[0] for name in named}
    for name, module in sys.modules.copy().items():
        if type(module) is not ModuleType or module.__name__ != name:
            continue
        file = vars(module).get("__file__")
        places = [file] if isinstance(file, str) else list(vars(module).get("__path__") or ())
        libraries = () if (package := name.partition(".")[0]) in own else _LIBRARIES
        if any(place.endswith(_COMPILED) or place.startswith(libraries) for place in places):
            others.add(package)
        elif places:
            found[name] = module
    return {name: module for name, module in found.items() if name.partition(".")[0] not in others}
