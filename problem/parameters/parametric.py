"""The base of `Case`. Solvers see only numbers; the arithmetic that gave them is kept beside them."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import BaseModel, ModelWrapValidatorHandler, PrivateAttr, ValidationInfo, model_validator

from problem.errors import InputError
from problem.parameters.drafts import ENDLESS, Draft, arithmetic_in, evaluated
from problem.parameters.parameter import Parameter, Values, parameter_tables
from problem.schema import Table
from problem.tables import build, require_name, under

Chooser = Callable[[Mapping[str, Any]], type[Table]]
Place = tuple[str, ...]  # (section, name) of an entry, or () for the top level


class Parametric(Table):
    """A table with `parameters`, whose `sections` hold named entries of the classes that they choose."""

    parameters: dict[str, Parameter] = {}
    sections: ClassVar[Mapping[str, Chooser]] = {}
    completes_drafts = True
    _written: dict[Place, dict[str, Any]] = PrivateAttr({})  # the keys that hold arithmetic, as they were given

    def with_parameters(self, values: Mapping[str, float] | None = None, /, **named: float) -> Self:
        """A validated copy in which these parameters have other values."""
        changed = {}
        for name, value in (dict(values or {}) | named).items():
            require_name(name, self.parameters, "parameter", "parameters")
            with under(f"parameters.{name}"):
                changed[name] = self.parameters[name].at(_plain(value))
        return self.replace(parameters=self.parameters | changed)

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some top-level keys changed. Entries that stay keep their arithmetic."""
        keys = dict(self) | self._written.get((), {}) | changes
        for place, written in self._written.items():
            if place and isinstance(entries := keys[place[0]], Mapping):
                entry = self._at(place)
                if entries.get(place[1]) is entry:
                    given = {key: value for key, value in entry if key in entry.model_fields_set}
                    keys[place[0]] = {**entries, place[1]: Draft(type(entry), _overlaid(given, written))}
        return build(type(self), keys)

    def with_arithmetic(self, tables: dict[str, Any]) -> dict[str, Any]:
        """Its dumped `tables`, with the arithmetic back in place of the numbers."""
        for place, written in self._written.items():
            if place:
                tables[place[0]][place[1]] = _overlaid(tables[place[0]][place[1]], written)
            else:
                tables = _overlaid(tables, written)
        return {key: value for key, value in tables.items() if key != "parameters" or value}

    def arithmetic(self) -> Iterator[tuple[Place, str]]:
        """Each piece of arithmetic, after the path to its key."""
        for place, written in self._written.items():
            for key, value in written.items():
                inner = {(key, k): {k: v} for k, v in value.items()} if isinstance(value, dict) else {(key,): value}
                for path, part in inner.items():
                    yield from (((*place, *path), text) for text in arithmetic_in(type(self._at(place)), {key: part}))

    def unused_parameters(self) -> list[str]:
        values = Values(self.parameters)
        used = {name for _, text in self.arithmetic() for name in values.used_in(text)}
        return [name for name in self.parameters if name not in used]

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """What `update` changes no longer follows the parameters."""
        copy = super().model_copy(update=update, deep=deep)
        if update and self._written:
            top = {key: value for key, value in self._written.get((), {}).items() if key not in update}
            kept = [(p, w) for p, w in self._written.items() if p and getattr(copy, p[0]).get(p[1]) == self._at(p)]
            copy._written = dict(kept) | ({(): top} if top else {})
        return copy

    def _at(self, place: Place) -> Table:
        return getattr(self, place[0])[place[1]] if place else self

    @model_validator(mode="wrap")
    @classmethod
    def _evaluate_arithmetic(cls, keys: Any, validate: ModelWrapValidatorHandler[Self], info: ValidationInfo) -> Self:
        if not isinstance(keys, Mapping):
            return validate(keys)
        keys = {**keys, "parameters": parameter_tables(keys.get("parameters", {}))}
        completion = _Completion(Values(keys["parameters"]), info.context)
        sections: dict[str, Chooser] = {"parameters": lambda _: Parameter, **cls.sections}
        for section, choose in sections.items():
            if isinstance(entries := keys.get(section), Mapping):
                keys[section] = {name: completion.entry((section, name), choose, e) for name, e in entries.items()}
        top = {key: value for key, value in keys.items() if key not in sections}
        built = validate(keys | completion.numbers((), cls, top))
        built._written = completion.written
        return built


class _Completion:
    """Turns arithmetic into numbers, and notes in `written` where it stood."""

    def __init__(self, values: Values, context: Any) -> None:
        self.values, self.context = values, context
        self.written: dict[Place, dict[str, Any]] = {}

    def entry(self, place: Place, choose: Chooser, entry: Any) -> Any:
        if not isinstance(entry, Mapping):
            return entry
        with under(".".join(map(str, place))):
            kind: Any = entry.kind if isinstance(entry, Draft) else choose(entry)
            numbers = self.numbers(place, kind, entry)
            if place not in self.written and kind is not Parameter:
                return entry
            built = build(kind, numbers, self.context)
            if kind is Parameter and built.deviation and self.values.used_in(str(entry["value"])):
                raise InputError("is computed from other parameters, so it has no uncertainty or range of its own")
        return built

    def numbers(self, place: Place, kind: type[BaseModel], keys: Mapping[str, Any]) -> Mapping[str, Any]:
        written = {key: value for key, value in keys.items() if arithmetic_in(kind, {key: value})}
        if written:
            # A body from a file takes its centre from its scale, so that centre must not be kept.
            implied = {"center": None} if "scale" in written and "center" not in keys else {}
            self.written[place] = _plain(written) | implied
        return {**keys, **evaluated(kind, written, self.values)}


def _overlaid(keys: dict[str, Any], written: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in (keys | _plain(written)).items() if value is not None or key not in written}


def _plain(value: Any) -> Any:
    """A copy as JSON would give it back."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json", exclude_none=True)
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return ENDLESS if isinstance(value, float) and value == np.inf else value
