"""Puts the docstrings, rendered by quartodoc, in place of the names that docs/api.md lists."""

import re
import textwrap
from typing import Any

from quartodoc import MdRenderer, blueprint, layout

LIST = re.compile(r"^- .*(?:\n  .*)*", re.M)
# A fit holds these, and no user imports them or calls their constructors.
HELD = {"Guarantee": "guarantee.Guarantee", "Level": "result.levels.Level"}


class Renderer(MdRenderer):
    """quartodoc's own runs the lists within a description into one line."""

    style = "minimaxwave"

    def render(self, el: Any) -> Any:
        kind = getattr(getattr(el, "kind", None), "value", None)
        if kind in ("parameters", "attributes", "returns", "raises"):
            return "\n\n".join(map(self._definition, el.value))
        if isinstance(el, layout.DocModule):  # the page has its heading
            return self.render(el.obj)
        return super().render(el)

    def render_header(self, el: Any) -> str:
        if isinstance(el, layout.Doc):
            return f"{'#' * self.crnt_header_level} {self._title(el)} {{#{el.anchor}}}"
        return f"[{el.title or el.kind.value.title()}]{{.doc-section}}"

    def signature(self, el: Any, *source: Any) -> str:
        is_result = isinstance(el, layout.Doc) and self._title(el) in ("Fit", *HELD)
        return "" if is_result else super().signature(el, *source)

    @staticmethod
    def _title(el: layout.Doc) -> str:
        """The name, and a method's class."""
        return f"{el.obj.parent.name}.{el.obj.name}" if el.obj.parent.is_class else el.obj.name

    @staticmethod
    def _definition(item: Any) -> str:
        name = getattr(item, "name", "")
        # griffe reads a type as Python if it can, and prints it with its own brackets and quotes.
        kind = re.sub(r"^\((.*)\)$", r"\1", str(item.annotation or "")).replace("'", '"')
        term = f"`{name}` " * bool(name) + f"[{kind}]{{.doc-type}}"
        return f"{term}\n\n:{textwrap.indent(item.description, '    ')[1:]}"


def names(text: str) -> list[str]:
    return re.findall(r"`([\w.]+)`", "".join(LIST.findall(text)))


def expanded(page: str) -> str:
    listed = names(page)
    # One blueprint for all, since each one reads the whole package.
    wanted = layout.Page(path="api", contents=[_wanted(name) for name in listed])
    found = blueprint(wanted, package="minimaxwave").contents
    renderer = Renderer(header_level=3)
    texts = dict(zip(listed, map(renderer.render, found), strict=True))
    return LIST.sub(lambda match: "\n\n".join(texts[name] for name in names(match[0])), page)


def _wanted(name: str) -> layout.Auto:
    """Of the members, only methods that are a class's own; a rule's are described by `Rule`."""
    has_methods = name in ("Fit", "rules.Rule", "sklearn.Denoiser")
    options = {"include_attributes": False} if has_methods else {"members": []}
    return layout.Auto(name=HELD.get(name, name), children="flat", member_order="source", **options)
