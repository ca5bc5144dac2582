"""The fleet's own link: encrypted UDP, with no server and no ROS. See docs/mesh.md."""

from .endpoint import Message
from .link import Mesh
from .session import Session
from .vocabulary import Identity, MessageKind, Role

__all__ = ["Identity", "Mesh", "Message", "MessageKind", "Role", "Session"]
