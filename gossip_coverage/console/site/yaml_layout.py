"""Where each value and comment stands in a YAML text, as ruamel.yaml's parser finds them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

from ruamel.yaml import YAML, events

_PROPERTIES = re.compile(r"(?:[&!]\S*\s+)*")
_NULLS = "", "~", "null", "Null", "NULL"


@dataclass(eq=False)
class YamlNode:
    kind: Literal["scalar", "alias", "list", "mapping"]
    start: int
    """Its anchor and its tag come first."""
    end: int
    is_flow: bool = False
    children: list[YamlNode] = field(default_factory=list)
    """A mapping's keys and values take turns."""
    text: str = ""
    style: str | None = None
    original: YamlNode | None = None
    """What an alias stands for."""

    @property
    def is_block(self) -> bool:
        return bool(self.children) and not self.is_flow

    @property
    def pairs(self) -> list[tuple[YamlNode, YamlNode]]:
        return list(zip(self.children[::2], self.children[1::2], strict=True))

    @property
    def value(self) -> Any:
        """With its aliases written out."""
        if self.original:
            return self.original.value
        if self.kind == "mapping":
            return {key.value: value.value for key, value in self.pairs}
        if self.kind == "list":
            return [child.value for child in self.children]
        return None if not self.style and self.text in _NULLS else self.text


class YamlLayout:
    def __init__(self, text: str) -> None:
        self.text = text.replace("\t", " ")  # ruamel.yaml refuses some that the loader takes.
        self.aliases: list[YamlNode] = []
        self._anchors: dict[str, YamlNode] = {}
        self._marks = list(self.text)
        self._events: Iterator[Any] = YAML(typ="base", pure=True).parse(self.text)
        starts = (each for each in self._events if isinstance(each, events.MappingStartEvent))
        self.root = self._node(next(starts))
        self.marks = re.sub("#.*", lambda comment: "#" * len(comment[0]), "".join(self._marks))
        """The text with `x` for all of a scalar or an anchor, and `#` for all of a comment."""

    def content_start(self, node: YamlNode) -> int:
        properties = _PROPERTIES.match(self.text, node.start, node.end)
        return properties.end() if properties else node.start

    def _node(self, event: Any) -> YamlNode:
        start, end = event.start_mark.index, event.end_mark.index
        if isinstance(event, events.AliasEvent):
            node = YamlNode("alias", start, end, original=self._anchors[event.anchor])
            self.aliases.append(node)
        elif isinstance(event, events.ScalarEvent):
            end = start + len(self.text[start:end].rstrip())
            node = YamlNode("scalar", start, end, text=event.value, style=event.style)
        else:
            node = self._collection(event)
        if node.kind in ("alias", "scalar"):
            self._marks[node.start : node.end] = "x" * (node.end - node.start)
        if event.anchor and not node.original:
            self._anchors[event.anchor] = node
        return node

    def _collection(self, event: Any) -> YamlNode:
        is_list = isinstance(event, events.SequenceStartEvent)
        start, is_flow = event.start_mark.index, bool(event.flow_style)
        node = YamlNode("list" if is_list else "mapping", start, start, is_flow)
        while not isinstance(event := next(self._events), events.CollectionEndEvent):
            child = self._node(event)
            if child.start == child.end and not is_list and len(node.children) % 2:
                # The parser puts a value that was left out wherever the next token is.
                key = node.children[-1]
                child.start = child.end = self.text.find(":", key.end, child.end) + 1 or key.end
            node.children.append(child)
        node.end = event.end_mark.index if is_flow else node.children[-1].end
        return node
