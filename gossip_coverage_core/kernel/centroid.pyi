from .network import Network
from .support import Budget

class CentroidSearch:
    center: int
    cost: float
    def __init__(self, network: Network) -> None: ...
    def run(self, budget: Budget) -> bool: ...
