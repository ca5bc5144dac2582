TOLERANCE: float

def is_lower(new_cost: float, old_cost: float) -> bool: ...

class Budget:
    share: float
    work: int
    is_spent: bool
    def __init__(self, seconds: float | None = None, count_work: bool = False) -> None: ...
