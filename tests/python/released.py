"""Describes the public interface. As a program, it prints the fixture of the installed release."""

import inspect
import json

import isodiag as iso


def _parameters(member):
    if not callable(member) or inspect.isbuiltin(member) or inspect.ismethoddescriptor(member):
        return None
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(member).parameters.values()
        if not each.name.startswith("_")
    ]


def interface():
    """For each public name, its parameters, or None if it is not called."""
    found = {}
    for module in (iso, iso.signal):
        for name in module.__all__:
            item, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = (
                None if item is getattr(module, "LabelledList", None) else _parameters(item)
            )
            if inspect.isclass(item):
                for attribute in {*dir(item), *getattr(item, "__annotations__", ())}:
                    if not attribute.startswith("_"):
                        found[f"{path}.{attribute}"] = _parameters(getattr(item, attribute, None))
    return found


if __name__ == "__main__":
    lines = (
        f"{json.dumps(name)}: {json.dumps(value)}" for name, value in sorted(interface().items())
    )
    print("{\n" + ",\n".join(lines) + "\n}")
