"""All that a user's program can rely on: Python names, commands, settings and output columns.

At a release, in its checkout: python -m tests.releases.surface > tests/releases/VERSION.json
"""

import importlib
import inspect
import json
import pkgutil
import re
from dataclasses import fields, is_dataclass
from enum import Enum
from pathlib import Path
from typing import Literal, get_args, get_origin, get_type_hints

import typer
from pydantic import BaseModel

import krplan
from flows.cli import app
from schemas.results import RESULT_TABLES
from schemas.settings import Settings

REQUIRED = "required"


def surface():
    """By name, what may only be added to. Under `calls` stand parameters, in their order."""
    names, calls = set(), {}
    for name, value in _exported():
        names.add(name)
        calls |= _calls(name, value)
        for member in _members(value) if inspect.isclass(value) else ():
            names.add(f"{name}.{member}")
            if inspect.isroutine(getattr(value, member, None)):
                calls |= _calls(f"{name}.{member}", getattr(value, member))
    for name, command in typer.main.get_command(app).commands.items():
        calls[f"command {name}"] = list(_command_parameters(command))
        for key, kind in get_type_hints(inspect.unwrap(command.callback)).items():
            if get_origin(kind) is Literal:
                names |= {f"command {name} {key} = {choice}" for choice in get_args(kind)}
    names |= {f"setting {name}" for name in _settings(Settings)}
    for table, model in RESULT_TABLES.items():
        names |= {f"column {table}.{name}" for name in model.to_schema().columns}
    return {"names": sorted(names), "calls": dict(sorted(calls.items()))}


def _exported():
    """What the packages export, and the public names of the modules that the manual names."""
    root = Path(krplan.__file__).parents[1]
    manual = "".join(page.read_text(encoding="utf-8") for page in root.glob("docs/**/*.md"))
    named = set(re.findall(r"\bkrplan(?:\.[a-z_]+)+", manual))
    inner = pkgutil.walk_packages(krplan.__path__, "krplan.")
    for name in ["krplan", *(each.name for each in inner if each.ispkg or each.name in named)]:
        module = importlib.import_module(name)
        own = [key for key, it in vars(module).items() if getattr(it, "__module__", "") == name]
        for key in getattr(module, "__all__", own):
            if not key.startswith("_"):
                yield f"{name}.{key}", getattr(module, key)


def _members(cls):
    names = {each.name for each in fields(cls)} if is_dataclass(cls) else set()
    for base in cls.__mro__:
        if base.__module__.partition(".")[0] in ("krplan", "flows"):
            names |= set(vars(base))
    if issubclass(cls, Enum):
        names |= set(cls.__members__)
    return sorted(name for name in names if not name.startswith("_"))


def _calls(name, value):
    if not callable(value) or (inspect.isclass(value) and issubclass(value, Enum)):
        return {}
    try:
        parameters = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):  # an exception that takes what its built-in base does
        return {}
    return {name: [[each.name, each.kind.name, _default(each)] for each in parameters]}


def _default(parameter):
    if parameter.default is parameter.empty:
        return REQUIRED if "VAR_" not in parameter.kind.name else "optional"
    return _shown(parameter.default)


def _shown(default):
    default = default.value if isinstance(default, Enum) else default
    is_plain = default is None or isinstance(default, str | int | float)
    return repr(default) if is_plain else "optional"


def _command_parameters(command):
    for each in command.params:
        default = REQUIRED if each.required else _shown(each.default)
        if each.param_type_name == "argument":
            yield ["argument", "POSITIONAL_ONLY", default]
        else:
            yield from ([flag, "KEYWORD_ONLY", default] for flag in each.opts + each.secondary_opts)


def _settings(model, prefix=""):
    for name, field in model.model_fields.items():
        yield prefix + name
        for kind in (field.annotation, *get_args(field.annotation)):
            if inspect.isclass(kind) and issubclass(kind, BaseModel):
                yield from _settings(kind, f"{prefix}{name}.")
            elif get_origin(kind) is Literal:
                yield from (f"{prefix}{name} = {choice}" for choice in get_args(kind))


if __name__ == "__main__":
    found = surface()
    calls = ",\n".join(f"{json.dumps(key)}: {json.dumps(it)}" for key, it in found["calls"].items())
    print(f'{{"names": {json.dumps(found["names"], indent=0)},\n"calls": {{\n{calls}\n}}}}')
