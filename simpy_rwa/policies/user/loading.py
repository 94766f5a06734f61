"""Load a user's rules from their files. Each algorithm gets its own copies of the modules."""

import inspect
import os
import pickle
import sys
import sysconfig
import traceback
import warnings
from contextlib import nullcontext
from dataclasses import dataclass, field
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from numba.extending import is_jitted

from simpy_rwa.errors import InputError, located, unknown
from simpy_rwa.policies.catalog import OwnPolicy, Rules
from simpy_rwa.policies.rule_parameters import arguments_for, mismatch, taken_by
from simpy_rwa.policies.user.checking import Checked, checked, checking
from simpy_rwa.policies.user.inputs import users_modules
from simpy_rwa.policies.user.snapshots import restore, snapshot

_MODULE = "simpy_rwa_own_policy"
_METHODS = {"policy": "choose", "assignment": "assign"}
HOOKS = ("on_setup", "on_release")


class Imports:
    """A context in which ``import`` finds the modules beside one rule's file.

    With a ``directory``, it is also the working directory.
    """

    def __init__(self, file: str, directory: str = "") -> None:
        elsewhere = os.path.isdir(directory) and not os.path.samefile(directory, ".")
        self._directory = directory if elsewhere else ""
        self._path = list(sys.path)
        self._own: dict[str, ModuleType] = {}
        self._hidden: list[str] = []  # modules from elsewhere, whose names the policy's have
        if file:
            folder, library = str(Path(file).parent), sysconfig.get_path("stdlib")
            last = max((i for i, x in enumerate(self._path) if _is_in(x, library)), default=-1)
            self._path = [x for x in self._path[: last + 1] if _is_in(x, library)]
            self._path += [folder, *sys.path]
            self._hidden = [
                name
                for name, module in users_modules().items()
                if (rival := PathFinder.find_spec(name.partition(".")[0], [folder]))
                and rival.origin
                and not _is_in(module.__file__ or "", os.path.dirname(rival.origin))
            ]

    def __enter__(self) -> None:
        if self._directory:
            self._before = os.getcwd()
            os.chdir(self._directory)
        names = (*self._hidden, *self._own)
        self._others = {name: sys.modules.pop(name) for name in names if name in sys.modules}
        self._count = len(sys.modules) + len(self._own)
        sys.modules.update(self._own)
        self._path, sys.path = sys.path, self._path

    def __exit__(self, *_: object) -> None:
        self._path, sys.path = sys.path, self._path
        if len(sys.modules) != self._count:
            self._own |= users_modules(list(sys.modules)[self._count :])
        for name in self._own:
            sys.modules.pop(name, None)
        sys.modules.update(self._others)
        if self._directory:
            os.chdir(self._before)

    def snapshot(self, kept: Any) -> bytes:
        """``kept``, pickled together with the values that the rule's modules hold."""
        with self:
            return snapshot(self._own, kept)


def _is_in(path: str, folder: str) -> bool:
    return Path(path).is_relative_to(folder) and "site-packages" not in Path(path).parts[-1:]


@dataclass
class Loaded:
    """A rule that is ready to be called."""

    own: OwnPolicy
    role: str  # policy or assignment
    imports: Any  # the context to call it in
    function: Any
    checked: Checked | None = None  # if it is a numba function
    is_compiled: bool = False  # into the engine
    arguments: dict[str, Any] = field(default_factory=dict)
    instance: Any = None  # if it is a class
    lightpaths: dict[int, Any] = field(default_factory=dict)  # that it was told of, by entry

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy loads the file again, and takes over the values that the rule has now."""
        kept = self.arguments, self.instance, self.lightpaths
        return _restored, (
            self.own,
            self.role,
            self.imports.snapshot(kept) if self.own.file else kept,
        )

    @property
    def has_own_arithmetic(self) -> bool:
        """True if numba's options make it compute otherwise than plain Python would."""
        options = self.checked.jitted.targetoptions if self.checked else {}
        return bool(options.get("fastmath")) or options.get("error_model") == "numpy"

    @property
    def title(self) -> str:
        return f"{self.role} {self.own.name}"

    def raised(self, error: BaseException) -> str:
        line = _line_of(error, self.own.file)
        return f"raised {type(error).__name__}{f' on line {line}' if line else ''}: {error}"


Files = dict[str, tuple[Imports, ModuleType]]


def load_rules(rules: Rules, seed: int) -> list[Loaded]:
    """In a worker these are fresh copies, so that no point sees the state that another left."""
    files: Files = {}  # two rules in one file share its globals
    directory = rules.user_rules[0].directory
    loaded = [_load(own, role, directory, files) for role, own in rules.own_by_role.items()]
    takes = {rule.own.name: taken_by(rule.function) for rule in loaded}
    if problem := mismatch(takes, rules.arguments()):
        raise InputError(f"parameters: {problem[1]}")
    for rule in loaded:
        generator = np.random.default_rng([seed % 2**64, rule.role == "assignment"])
        rule.arguments = arguments_for(taken_by(rule.function), rules.arguments(), generator)
        if inspect.isclass(rule.function):
            _instantiate(rule)
        elif any(hasattr(getattr(rule.function, "__self__", rule.function), x) for x in HOOKS):
            untold = f"{rule.title} is not a class, so {' and '.join(HOOKS)} are not called"
            warnings.warn(f"{untold}. Name the class itself, with `parameters`.", stacklevel=1)
    return loaded


def _load(own: OwnPolicy, role: str, directory: str, files: Files) -> Loaded:
    imports: Any = nullcontext()
    with checking():
        if own.file:
            if own.file not in files:
                with (beside := Imports(own.file, directory)):
                    files[own.file] = beside, _run_file(own, role)
            imports, module = files[own.file]
            function = _named(own, module)
        else:
            with (imports := Imports("") if own.pickled else imports):
                function = pickle.loads(own.pickled) if own.pickled else own.given
        if not is_jitted(function):
            return Loaded(own, role, imports, function)
        copy = checked(function)
    return Loaded(own, role, imports, copy.jitted.py_func, copy)


def _restored(own: OwnPolicy, role: str, kept: Any) -> Loaded:
    rule = _load(own, role, own.directory, {})
    with rule.imports:
        rule.arguments, rule.instance, rule.lightpaths = restore(kept) if own.file else kept
    if rule.instance is not None:
        rule.function = getattr(rule.instance, _METHODS[role], rule.instance)
    return rule


def _line_of(error: BaseException, file: str) -> int | None:
    frames = traceback.extract_tb(error.__traceback__)
    return next((frame.lineno for frame in frames[::-1] if frame.filename == file), None)


def _run_file(own: OwnPolicy, role: str) -> ModuleType:
    module = sys.modules[_MODULE] = ModuleType(_MODULE)  # dataclasses look their module up
    module.__file__ = own.file
    try:
        exec(compile(own.source, own.file, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        problem = f"{role} {own.name} cannot be loaded ({type(error).__name__}: {error})"
        raise located(
            own.file, _line_of(error, own.file), f"{problem}. Correct the file."
        ) from None
    return module


def _named(own: OwnPolicy, module: ModuleType) -> Any:
    functions = {name: value for name, value in vars(module).items() if callable(value)}
    if own.function not in functions:
        raise located(own.file, None, unknown("function", own.function, functions))
    return functions[own.function]


def _instantiate(rule: Loaded) -> None:
    kind, method = rule.function, _METHODS[rule.role]
    for name in dir(kind):  # a misspelt one would just never be called
        if name.startswith("on_") and name not in HOOKS:
            raise InputError(
                f"{rule.title} has a method {name}. It is told only {' and '.join(HOOKS)}."
            )
    try:
        with rule.imports:
            rule.instance = kind(**rule.arguments)
    except (Exception, SystemExit) as error:
        raise InputError(
            f"{rule.title}, while being made, {rule.raised(error)}. Correct it."
        ) from None
    rule.function, rule.arguments = getattr(rule.instance, method, rule.instance), {}
    if not callable(rule.function):
        shown = "routes" if rule.role == "policy" else "route"
        raise InputError(
            f"{rule.title} has no method {method}(self, request, {shown}, channels). Add it."
        )
