"""Which of the imported modules are the user's own."""

import site
import sys
import sysconfig
from importlib.machinery import EXTENSION_SUFFIXES
from types import ModuleType

_LIBRARIES = (sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages())
_COMPILED = (*EXTENSION_SUFFIXES, ".pyc")
_OTHERS = ("gym_graphfeedback", "graphfeedback_agents", "__main__", "__mp_main__")


def users_modules() -> dict[str, ModuleType]:
    """Those of every package that is plain Python, and neither installed as a library nor ours."""
    found, others = {}, {*_OTHERS, *sys.stdlib_module_names}
    for name, module in sys.modules.copy().items():
        if type(module) is not ModuleType or module.__name__ != name:
            continue
        file = vars(module).get("__file__")
        places = [file] if isinstance(file, str) else list(vars(module).get("__path__") or ())
        if any(place.endswith(_COMPILED) or place.startswith(_LIBRARIES) for place in places):
            others.add(name.partition(".")[0])
        elif places:
            found[name] = module
    return {name: module for name, module in found.items() if name.partition(".")[0] not in others}
