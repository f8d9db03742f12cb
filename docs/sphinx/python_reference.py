"""The public Python names, as directives that show their docstrings."""

import inspect
from importlib import import_module


def page() -> str:
    lines, shown = [], set()
    for title in ("hyeto", "hyeto.client", "hyeto.errors"):
        module = import_module(title)
        own = [name for name, value in vars(module).items() if getattr(value, "__module__", "") == title]
        lines += [f"## {title}", "", "```{eval-rst}", f".. currentmodule:: {title}", ""]
        names = getattr(module, "__all__", own)
        for name in sorted(names, key=lambda name: (name != "Client", name[0].isupper(), name)):
            value = getattr(module, name)
            if value in shown:  # such as Site, which two modules offer
                continue
            shown.add(value)
            if not inspect.isclass(value):
                lines += [f".. autofunction:: {name}", ""]
            elif issubclass(value, Exception):
                lines += [f".. autoexception:: {name}", "   :show-inheritance:", ""]
            else:
                lines += [f".. autoclass:: {name}", "   :members:", "   :undoc-members:", ""]
        lines += ["```", ""]
    return "\n".join(lines)
