"""Gives a YAML file new values, and leaves all else as it is, byte for byte.

Loading and dumping would keep most comments, but would lay the whole file out anew. So the text is
changed only where a value differs. Where that changes another value too, by an alias or a merge
key, the next pass writes the other one out.
"""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ruamel.yaml.error import YAMLError

from gossip_coverage_core.inputs.text import text_in
from gossip_coverage_core.inputs.yaml_file import parse_yaml, strict_yaml
from gossip_coverage_core.support.errors import InputError

from .yaml_layout import YamlLayout, YamlNode
from .yaml_splices import Splices
from .yaml_values import flow_text, is_same

_MOST_PASSES = 8
_INDENT = 2


class TracedList(list[Any]):
    """It knows each item's index in the list that it replaces. A new item has None."""

    def __init__(self, items: Iterable[Any], origins: Sequence[int | None]) -> None:
        super().__init__(items)
        self.origins = origins


def with_values(data: bytes, path: Path, wanted: dict[str, Any]) -> bytes:
    """`wanted` is what `parse_yaml` is to make of the result."""
    cause = "the edit does not take"
    try:
        for count in range(_MOST_PASSES):
            text = text_in(data)
            if is_same(document := parse_yaml(text, path), wanted):
                return data
            layout = YamlLayout(strict_yaml(text, path))
            data = _Pass(layout, is_first=not count).splices(document, wanted).applied_to(data)
    except (InputError, YAMLError, UnicodeError) as error:
        cause = " ".join(str(error).split())
    raise InputError(
        f"{path.name} is written in a way that the console cannot edit ({cause}): "
        "make this change by hand"
    )


class _Entry(NamedTuple):
    """An item of a list with any dash, or a key with its value."""

    start: int
    end: int


_Plan = list[int | list[str]]
"""A collection's entries from now on: the index of one that stays, or the lines of a new one."""


class _Pass:
    def __init__(self, layout: YamlLayout, *, is_first: bool) -> None:
        self._layout, self._marks, self._is_first = layout, layout.marks, is_first
        self._splices = Splices(layout)

    def splices(self, old: dict[str, Any], new: dict[str, Any]) -> Splices:
        self._mapping(self._layout.root, old, new)
        gone = self._splices.gone
        for alias in self._layout.aliases:
            assert alias.original
            if alias.original.start in gone and alias.start not in gone:
                self._write(alias.start, alias.end, flow_text(alias.value))
        return self._splices

    def _value(self, node: YamlNode, old: Any, new: Any, key: str, slot: int | None) -> None:
        """`slot` follows the colon or the dash before it, where those are a block's."""
        is_traced = self._is_first and isinstance(new, TracedList)
        if is_same(old, new) and not is_traced:
            return
        if new and isinstance(new, dict) and node.kind == "mapping":
            self._mapping(node, old, new)
        elif isinstance(new, list) and node.kind == "list" and (new or node.is_flow):
            origins = new.origins if isinstance(new, TracedList) and is_traced else _match(old, new)
            self._list(node, old, new, origins, key)
        elif node.is_block or node.start == node.end:
            self._splices.cut(node.start, node.end)
            self._splices.put(slot or node.start, f" {flow_text(new, key)}")
        else:
            start = self._layout.content_start(node)
            self._write(start, node.end, flow_text(new, key, node.style))

    def _mapping(self, node: YamlNode, old: dict[str, Any], new: dict[str, Any]) -> None:
        plan: _Plan = []
        names = [key.value.strip().lower() for key, _ in node.pairs]
        for index, (name, (key, value)) in enumerate(zip(names, node.pairs, strict=True)):
            was, wanted = old.get(name), new.get(name)
            if was is not None and wanted is None:
                continue
            plan.append(index)
            slot = self._marks.find(":", key.end) + 1 if node.is_block else None
            if slot and _are_records(wanted) and not (value.children or is_same(was, wanted)):
                self._splices.cut(slot, value.end)
                self._add_lines(value.end, key.start, _block_list(new[name]))
            else:
                self._value(value, was, wanted, name, slot)
        for name in {**new, **old}:
            if name not in names and not is_same(old.get(name), wanted := new.get(name)):
                is_long = node.is_block and _are_records(wanted)
                pair = f"{name}: {flow_text(wanted, name)}"
                plan.append([f"{name}:", *_block_list(new[name])] if is_long else [pair])
        self._arrange(node, [_Entry(key.start, value.end) for key, value in node.pairs], plan)

    def _list(
        self,
        node: YamlNode,
        old: list[Any],
        new: list[Any],
        origins: Sequence[int | None],
        key: str,
    ) -> None:
        entries = [
            _Entry(self._marks.rfind("-", 0, item.start) if node.is_block else item.start, item.end)
            for item in node.children
        ]
        plan: _Plan = []
        for origin, item in zip(origins, new, strict=True):
            if origin is None:
                plan.append(self._new_item(node, entries, item, key))
                continue
            plan.append(origin)
            slot = entries[origin].start + 1 if node.is_block else None
            self._value(node.children[origin], old[origin], item, key, slot)
        self._arrange(node, entries, plan)

    def _new_item(self, node: YamlNode, entries: list[_Entry], item: Any, key: str) -> list[str]:
        """In the style of the last one."""
        if node.is_flow:
            return [flow_text(item, key)]
        if not (isinstance(item, dict) and (last := node.children[-1]).is_block):
            return [f"- {flow_text(item, key)}"]
        column = self._splices.column_of
        width = max(column(last.children[0].start) - column(entries[-1].start), _INDENT)
        pairs = (f"{name}: {flow_text(each, name)}" for name, each in item.items())
        return [("" if index else "-").ljust(width) + pair for index, pair in enumerate(pairs)]

    def _arrange(self, node: YamlNode, entries: list[_Entry], plan: _Plan) -> None:
        if plan != list(range(len(entries))):
            if node.is_flow:
                self._arrange_flow(node, entries, plan)
            else:
                self._arrange_block(entries, plan)

    def _arrange_block(self, entries: list[_Entry], plan: _Plan) -> None:
        """New entries go below the one before. The last go below all that there were."""
        kept = [step for step in plan if isinstance(step, int)]
        for index in set(range(len(entries))) - set(kept):
            self._splices.cut(*entries[index])
        first, before = entries[0].start, None
        above = first - self._splices.column_of(first) - 1
        for step in plan:
            if isinstance(step, int):
                before = step
            elif not kept or before == kept[-1]:
                self._add_lines(entries[-1].end, first, step)
            else:
                self._add_lines(above if before is None else entries[before].end, first, step)

    def _arrange_flow(self, node: YamlNode, entries: list[_Entry], plan: _Plan) -> None:
        """Each entry owns the comma after it."""
        splices, kept = self._splices, [step for step in plan if isinstance(step, int)]
        ends = [each.start for each in entries[1:]] + [node.end - 1]
        commas = [self._marks.find(",", e.end, end) for e, end in zip(entries, ends, strict=False)]

        def with_comma(index: int) -> int:
            if commas[index] < 0:
                return entries[index].end
            is_followed = splices.line_of(commas[index]) == splices.line_of(ends[index])
            return ends[index] if is_followed else commas[index] + 1

        for index in set(range(len(entries))) - set(kept):
            splices.cut(entries[index].start, with_comma(index))
        waiting: list[str] = []
        for step in plan:
            if isinstance(step, list):
                waiting += step
            elif waiting:
                self._put_before(entries[step].start, waiting)
                waiting = []
        if not kept:
            splices.put(self._layout.content_start(node) + 1, ", ".join(waiting))
            return
        last, comma, trails = entries[kept[-1]], commas[kept[-1]], commas[-1] >= 0
        has_own_line = splices.line_of(with_comma(kept[-1])) < splices.line_of(ends[kept[-1]])
        if waiting and has_own_line and self._starts_a_line(last.start):
            splices.put(last.end, "," * (comma < 0))
            lines = [f"{each}," for each in waiting[:-1]] + [waiting[-1] + "," * trails]
            self._add_lines(max(comma, last.end), last.start, lines)
            return
        splices.put(last.end, "".join(f", {each}" for each in waiting))
        if comma >= 0 and not trails:
            splices.cut(comma, with_comma(kept[-1]))

    def _put_before(self, position: int, items: list[str]) -> None:
        if self._starts_a_line(position):
            above = position - self._splices.column_of(position) - 1
            self._add_lines(above, position, [f"{each}," for each in items])
        else:
            self._splices.put(position, "".join(f"{each}, " for each in items))

    def _starts_a_line(self, position: int) -> bool:
        return not self._marks[position - self._splices.column_of(position) : position].strip()

    def _add_lines(self, below: int, aligned_with: int, lines: list[str]) -> None:
        indent = " " * self._splices.column_of(aligned_with)
        self._splices.add_lines(self._splices.line_of(below), [indent + line for line in lines])

    def _write(self, start: int, end: int, text: str) -> None:
        self._splices.cut(start, end)
        self._splices.put(start, text)


def _match(old: list[Any], new: list[Any]) -> list[int | None]:
    """Origins for a list that has none. The items that both lists end with stay."""
    same = [*map(is_same, reversed(old), reversed(new)), False].index(False)
    front = [index if index < len(old) - same else None for index in range(len(new) - same)]
    return [*front, *range(len(old) - same, len(old))]


def _are_records(value: Any) -> bool:
    return bool(value) and isinstance(value, list) and isinstance(value[0], dict)


def _block_list(items: list[Any]) -> list[str]:
    return [f"{' ' * _INDENT}- {flow_text(item)}" for item in items]
