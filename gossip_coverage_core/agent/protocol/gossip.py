"""A robot's sections and hints taken together: what goes into a frame, and what is made of one."""

import struct
from collections.abc import Iterable, Mapping
from typing import Any

from .frames import Contents, FrameError, MeetingFrame
from .section import Part, Section

Heard = Mapping[int, Any]
"""The news in a frame, by tag."""

_NOTHING = (0, b"")


class Gossip:
    """A part that only one robot of a pair knows is left out of their meeting."""

    def __init__(self, n: int, parts: Iterable[Part[Any]]) -> None:
        self._n = n
        self._by_tag = {part.tag: part for part in parts}
        self.sections = tuple(part for part in self._by_tag.values() if isinstance(part, Section))
        self._binding = tuple(section for section in self.sections if section.binding)
        self._first = tuple(section for section in self.sections if section.comes_first)
        self.tags = sum(1 << tag for tag in self._by_tag)

    def contents(self, peer: int) -> Contents:
        """What every frame to this peer holds. The peer merges the parts in this order."""
        contents = {}
        for tag, part in self._by_tag.items():
            if content := part.for_every_frame(peer):
                contents[tag] = content
        return contents

    def add(self, frame: MeetingFrame, section: Section[Any], news: Any) -> None:
        if news is not None:
            frame.contents[section.tag] = section.digest(frame.recipient), section.encode(news)

    def volunteer(self, frame: MeetingFrame) -> None:
        """Adds all that the rule depends on, which saves a step where that has changed."""
        for section in self._binding:
            self.add(frame, section, section.lacked(frame.recipient, None))

    def reply(self, frame: MeetingFrame, received: MeetingFrame, heard: Heard) -> None:
        """Adds what the sender of `received` lacks."""
        for section in self.sections if self.understands(received) else self._first:
            tag = section.tag
            if received.tags >> tag & 1 and not section.eager:
                digest = received.contents.get(tag, _NOTHING)[0]
                self.add(frame, section, section.reply(received.sender, digest, heard.get(tag)))

    def merge(self, now: float, frame: MeetingFrame) -> Heard:
        """Raises FrameError, and merges nothing, where any of the news is nonsense."""
        heard = {}
        parts = self._by_tag if self.understands(frame) else {s.tag: s for s in self._first}
        try:
            for tag, (_, data) in frame.contents.items():
                if data and tag in parts:
                    heard[tag] = parts[tag].decode(data, self._n)
        except (ValueError, struct.error) as error:
            raise FrameError("malformed") from error
        for tag, news in heard.items():
            self._by_tag[tag].merge(now, news)
        return heard

    def understands(self, frame: MeetingFrame) -> bool:
        return _agree(self._first, frame)

    def agrees(self, frame: MeetingFrame, *, binding_only: bool = False) -> bool:
        return _agree(self._binding if binding_only else self.sections, frame)

    @property
    def revision(self) -> int:
        total = 0
        for section in self.sections:
            total += section.revision
        return total

    def save(self) -> dict[str, Any]:
        return {section.name: section.save() for section in self.sections}

    def restore(self, saved_at: float, saved: Mapping[str, Any]) -> None:
        for section in self.sections:
            if section.name in saved:
                section.restore(saved_at, saved[section.name])

    def backdate(self, saved_at: float, saved: Mapping[str, Any]) -> None:
        for section in self.sections:
            if section.name in saved:
                section.backdate(saved_at, saved[section.name])


def _agree(sections: Iterable[Section[Any]], frame: MeetingFrame) -> bool:
    for section in sections:
        digest = frame.contents.get(section.tag, _NOTHING)[0]
        if digest != section.digest(frame.sender) and frame.tags >> section.tag & 1:
            return False
    return True
