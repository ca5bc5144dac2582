"""A census for a program whose own place on the mesh gets no editions."""

from functools import partial

from gossip_coverage_core.scenario import Scenario

from ...mesh import Mesh, MessageKind, Role
from .census import EditionCensus
from .messages import EditionCodec


class MeshCensus(EditionCensus):
    def __init__(self, scenario: Scenario, key: bytes | None, codec: EditionCodec) -> None:
        self._mesh = mesh = Mesh(scenario, key, Role.FOLLOWER)
        super().__init__(
            scenario, codec, partial(mesh.send_to_all, Role.ROBOT, MessageKind.EDITION)
        )

    def receive(self) -> None:
        """To be called a few times a second."""
        for message in self._mesh.receive():
            if message.kind == MessageKind.EDITION:
                self.hear(message.data)

    def close(self) -> None:
        self._mesh.close()
