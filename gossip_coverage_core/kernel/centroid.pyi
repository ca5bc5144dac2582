from .network import Network
from .support import Budget

class CentroidSearch:
    center: int
    cost: float
    floor: float
    def __init__(self, network: Network) -> None: ...
    def run(self, budget: Budget, enough: float = ...) -> bool: ...
