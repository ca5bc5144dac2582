from ..support.arrays import Floats, Vertices
from .network import Network

def closed_tour(network: Network, stops: Vertices) -> Vertices: ...
def straight_tour(
    network: Network, stops: Vertices, xy: Floats, turn: float, tries: int
) -> Vertices: ...
